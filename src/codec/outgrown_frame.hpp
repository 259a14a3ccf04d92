#pragma once

#include "codec/packed_writer.hpp"
#include "parse/packed/anchor_sieve.hpp"
#include "parse/packed/packed_parser.hpp"

namespace lzend::detail {

/// How the parser's budget is divided once its frame has outgrown it.
struct outgrown_plan {
  /// Nothing if the cache would be too small for the blocks of `frame`.
  static std::optional<outgrown_plan> make(u64 budget, const packed_sizes& sizes,
                                           const frame_entry& frame);

  /// Takes no more than a short text needs.
  void shrink_for(u64 text);

  table_sizes tables;
  /// As in `block_sizes`.
  u64 backlog;
  u64 least_cache;
  u64 most_cache = no_budget;
};

/// Keeps a frame going whose literals and sequences no longer fit memory. What has been written
/// leaves the store, and the parser gets it back through a cache, which has what the rest can
/// spare.
class outgrown_frame {
 public:
  /// The writer keeps its blocks already. One of the next two calls must follow.
  outgrown_frame(sequence_store& store, packed_parser& parser, packed_writer& writer,
                 const outgrown_plan& plan, u64 budget);

  /// Reads each block once, for the sparse table. If the parser has never seen them,
  /// `on_new_literals` is set, and gets them too.
  void index(const byte_callback& on_new_literals);
  /// For a frame that is only a past so far, and will get no text but that of `sieve`.
  void index_for(const anchor_sieve& sieve, const borrowed_past& past, u64 budget);

  /// Makes room for another chunk, and a `finish`. Returns false if the frame must end instead.
  [[nodiscard]] bool make_room(u64 budget);
  /// What the parser, the store and the cache take together.
  [[nodiscard]] u64 memory() const { return beside_cache_ + cache_.page_memory(); }

 private:
  void drop_written();
  [[nodiscard]] u64 measure() const;
  void fit_cache(u64 budget);

  sequence_store& store_;
  packed_parser& parser_;
  packed_writer& writer_;
  outgrown_plan plan_;
  frame_cache cache_;
  u64 dropped_;  // How many sequences come before those of the store.
  u64 beside_cache_ = 0;
};

}  // namespace lzend::detail
