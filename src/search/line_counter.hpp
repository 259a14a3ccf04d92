#pragma once

#include "search/fresh_hits.hpp"

namespace lzend::detail {

/// Counts the newlines before any position of a frame's inner text, by one chain of sources.
class line_counter {
 public:
  /// Null if it is not done by the deadline.
  static std::unique_ptr<line_counter> make(const sequence_store& store,
                                            const search_limits& limits);
  static u64 memory_for(const sequence_store& store) {
    return sizeof(counts) * store.size() + store.held_literals() / 30;
  }

  explicit line_counter(const sequence_store& store) : store_(store) {}

  [[nodiscard]] u64 count_before(u64 position) const;

 private:
  /// The sums here may wrap round.
  struct counts {
    /// In its copy and all before.
    u64 copied;
    /// What a count in the copy's source lacks for the same place in the copy.
    u64 shift;
  };
  /// A position's byte is this literal, and has so many more newlines before it than that has among
  /// the literals.
  struct origin {
    u64 literal;
    u64 more;
  };

  void count_literals(u64 threads);
  /// How many newlines the first `count` literals have.
  [[nodiscard]] u64 in_literals(u64 count) const;
  /// The position lies in sequence `index`. Without `Sums`, it leaves out `more`.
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
