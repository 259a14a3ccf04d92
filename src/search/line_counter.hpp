#pragma once

#include "search/fresh_hits.hpp"

namespace lzend::detail {

/// Counts the newlines before any position of a frame's inner text, by one chain of sources.
class line_counter {
 public:
  /// Null if it is not done by the deadline.
  static std::unique_ptr<line_counter> make(const sequence_store& store,
                                            const search_limits& limits);
  static u64 memory_for(const sequence_store& store) { return sizeof(counts) * store.size(); }

  explicit line_counter(const sequence_store& store) : store_(store) {}

  [[nodiscard]] u64 count_before(u64 position, u64 least = 0) const;

 private:
  struct counts {
    u64 before_literals;
    /// What a count in the copy's source lacks for the same place in the copy. It may wrap round.
    u64 shift;
  };

  [[nodiscard]] u64 in_literals(u64 first, u64 end) const;

  const sequence_store& store_;
  memory_account account_{no_budget};
  page_array<counts> sequences_{account_};
  /// How many newlines the literals have before each stride of them.
  std::vector<u64> strides_;
};

}  // namespace lzend::detail
