#pragma once

#include "search/fresh_hits.hpp"

namespace lzend::detail {

/// The second step of a search: all hits of a frame, in memory that grows with the number of its
/// sequences, and not with that of the hits.
///
/// It lists the fresh hits, and each copy that brings any, with how many hits come before it. The
/// hits within a copy are never listed. They are counted and found by going to its source.
class hit_index {
 public:
  /// Returns null if there are no `fresh` hits to go by, or a limit is passed.
  static std::unique_ptr<hit_index> make(const loaded_frame& frame, std::optional<fresh_hits> fresh,
                                         const search_limits& limits);

  [[nodiscard]] u64 total() const { return total_; }
  /// How many hits come before a position.
  [[nodiscard]] u64 count_before(u64 position) const;
  /// The first hit at or after a position, or `no_limit`.
  [[nodiscard]] u64 next(u64 position) const;

 private:
  /// A stretch of the text that has hits, of which `before` come before it. If it is part of a
  /// copy, `before_source` hits come before its source. If `distance` is 0, its hits are fresh
  /// ones, and `before_source` is the index in `offsets_` from which their offsets in it are
  /// listed.
  struct [[gnu::packed]] alignas(u64) run {
    u64 start : 40;
    u64 size : 24;
    u64 distance : 40;
    u64 before : 44;
    u64 before_source : 44;
  };

  [[nodiscard]] u64 hits_of(const run& some) const;
  void add_fresh(u64 position);
  void add(u64 start, u64 size, u64 distance, u64 before_source, u64 hits);

  memory_account account_{no_budget};
  page_array<run> runs_{account_};
  u64 size_ = 0;
  page_array<u16> offsets_{account_};
  u64 fresh_ = 0;
  /// For each stride of the text so far, the first run that starts in it or later.
  std::vector<u32> first_run_;
  u64 stride_bits_ = 0;
  u64 total_ = 0;
};

}  // namespace lzend::detail
