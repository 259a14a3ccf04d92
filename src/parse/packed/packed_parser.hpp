#pragma once

#include <memory>
#include <optional>

#include "parse/packed/anchor_table.hpp"
#include "parse/packed/far_search.hpp"
#include "parse/packed/levels.hpp"
#include "parse/packed/placer.hpp"
#include "parse/packed/thinning.hpp"
#include "parse/packed/thresholds.hpp"

namespace lzend::detail {

/// The sizes that a packed parser works with. Tests shrink them.
struct packed_sizes {
  /// The most that one `feed` takes.
  static constexpr u64 usual_chunk = 256 * kibibyte;

  u64 chunk = usual_chunk;
  /// The longest copy, and so how far the parser looks ahead and back.
  u64 longest = 0;
  /// Of the ring of real bytes. It is at least four times a chunk, and eight times `longest`.
  u64 window = 0;
  u64 block = 0;
  u64 near = 0;
  bool lzma = false;
  u64 most_literals = mebibyte;
  /// As in `thinning`.
  u64 patience = mebibyte;
  bool vectors = true;

  static packed_sizes plan(const level_settings& level, u64 limit, u64 budget);

  /// An upper bound on what a parser with a table of this size holds after one more chunk, and a
  /// `finish`, if its store has this much now.
  [[nodiscard]] u64 memory(u64 table, u64 literals, u64 sequences, u64 text) const;
  /// How much more text one chunk and a `finish` can bring to the store.
  [[nodiscard]] u64 unparsed() const { return longest + text_ring::margin + chunk; }
  /// A sequence covers at least 9 bytes.
  [[nodiscard]] u64 unparsed_sequences() const { return unparsed() / 9; }
};

/// How a parser divides its memory once its frame has outgrown that. The cache gets the rest.
struct table_sizes {
  u64 dense;
  u64 sparse;
};

/// Finds the packed parsing of one frame, as docs/packed.md describes it.
class packed_parser {
 public:
  /// Goes on after what `store` holds. Its blocks of literals start at number `block_origin`.
  packed_parser(sequence_store& store, const packed_sizes& sizes, u64 block_origin = 0);

  /// Has other threads get the memory that the store, the ring and the table grow by.
  void warm_pages(stage_clock& clock);

  /// Makes the text that the store came with a source of copies.
  void index_old_text(u64 budget);

  /// From now on, the store is only the tail of `cache`, and nothing grows but that tail.
  void read_through(frame_cache& cache, const table_sizes& tables);
  /// Enters the anchors of some literals that lie at `position` in the sparse table, and in the
  /// dense one if that `is_new` to them. `readable` bytes lie in a row from their start on.
  void index_old_run(u64 position, u64 literal, std::string_view run, u64 readable, bool is_new);
  /// In place of that, for a short text: enters just the old anchors that it has too.
  void index_sifted(std::span<const anchor> all);
  [[nodiscard]] const text_judge& judge() const { return judge_; }
  /// Says that the store has dropped so many sequences.
  void forget(u64 sequences) { placer_.forget(sequences); }

  /// The table and the ring grow only within `budget`.
  void feed(std::string_view chunk, u64 budget);
  void finish(u64 budget);

  /// How many of the store's sequences will not change any more.
  [[nodiscard]] u64 settled() const { return placer_.settled(); }
  [[nodiscard]] u64 memory() const {
    return sizes_.memory(table_.bytes(), store_.held_literals(), store_.size(), store_.text_size());
  }
  [[nodiscard]] const packed_sizes& sizes() const { return sizes_; }
  /// What the tables take.
  [[nodiscard]] u64 table_memory() const {
    return page_block::fitted_size(table_.bytes()) + (far_ ? far_->table().bytes() : 0);
  }
  /// What the table and the ring take when they double.
  [[nodiscard]] u64 growth() const { return table_.bytes() + sizes_.window; }
  /// Whether the frame can take another chunk.
  [[nodiscard]] bool has_room(u64 budget) const { return memory() <= budget && !is_full(); }
  /// Whether the format allows it no more.
  [[nodiscard]] bool is_full() const {
    return text_.ring().end() + sizes_.chunk > sequence::most_text;
  }

 private:
  /// Anchors are found in batches, so that their cache misses overlap. A match wastes the rest of
  /// its batch, so batches grow while none comes.
  static constexpr u64 first_batch = 256;
  static constexpr u64 widest_batch = 2048;
  static_assert(widest_batch + anchor_overread <= text_ring::margin);

  /// Text with a period, which no single copy can cover, as none may overlap its source.
  struct periodic_run {
    long_match known;
    /// Where all further sources end, once the copies have doubled up to the longest.
    u64 source_end = 0;
  };

  void parse(u64 spare, u64 budget);
  void grow_table(u64 budget);
  void enter_anchors();
  void index_thinned(extent text);
  void step();
  void look_around(u64 here);
  long_match resume(u64 here);
  long_match resume_shifted(u64 here);
  bool try_anchors(long_match& best);
  [[nodiscard]] bool is_cheap(u64 from, u64 until, u64 distance, u64 least) const;
  bool may_beat(const long_match& best, u64 position, u64 distance);
  long_match extend(u64 position, u64 distance);
  void take(const long_match& found);
  void step_in_run();

  /// A literal must follow every copy.
  [[nodiscard]] u64 horizon() const { return text_.ring().end() - 1; }

  sequence_store& store_;
  packed_sizes sizes_;
  const packed_kernels& loops_;
  frame_text text_;
  placer placer_;
  anchor_table table_;
  std::unique_ptr<far_search> far_;
  std::vector<anchor> anchors_;
  text_judge judge_;
  thinning thinning_;
  std::optional<periodic_run> run_;
  /// The last match that was too short, which its later anchors would find again.
  long_match refused_;
  u64 batch_ = 0;  // How many positions the next step scans. It is 0 just after a copy.
  u64 block_origin_;
  u64 block_start_;  // In the text, of the current block of literals.
};

}  // namespace lzend::detail
