#pragma once

#include "search/fresh_hits.hpp"

namespace lzend::detail {

/// Counts the newlines before any position of a frame's inner text, without spelling that text.
///
/// It follows the position from copy to source until it reaches a literal. A table gives the
/// newlines among the literals before that one, and each copy on the way adds a stored correction.
class line_counter {
 public:
  /// Returns null if the tables are not done by the deadline.
  static std::unique_ptr<line_counter> make(const sequence_store& store,
                                            const search_limits& limits);
  static u64 memory_for(const sequence_store& store) {
    return sizeof(counts) * store.size() + store.held_literals() / 30;
  }

  explicit line_counter(const sequence_store& store) : store_(store) {}

  [[nodiscard]] u64 count_before(u64 position) const;

 private:
  /// What is stored for each sequence. While it is worked out, the values may wrap round.
  struct counts {
    /// The newlines in the copies of this sequence and of all earlier ones.
    u64 copied;
    /// The newlines before any place in its copy, less those before the same place in the source.
    u64 shift;
  };
  /// Where the byte at some position of the text comes from.
  struct origin {
    /// The number of the literal that it repeats.
    u64 literal;
    /// The newlines before that position, less those among the literals before that literal.
    u64 more;
  };

  void count_literals(u64 threads);
  /// How many newlines the first `count` literals have.
  [[nodiscard]] u64 in_literals(u64 count) const;
  /// The position must lie in sequence `index`. Unless `Sums` is set, the result has no `more`.
  template <bool Sums>
  [[nodiscard]] origin origin_of(u64 position, u64 index) const;

  const sequence_store& store_;
  memory_account account_{no_budget};
  page_array<counts> sequences_{account_};
  /// The newlines before each stride of the literals, and from there to each cache line.
  std::vector<u64> strides_;
  page_array<u16> cache_lines_{account_};
};

}  // namespace lzend::detail
