#pragma once

#include <span>

#include "base/page_array.hpp"

namespace lzend::detail {

/// The prefixes of a text, sorted as if read backwards: the suffix array of the reversed text with
/// its inverse, its LCP array and range minima. A prefix is named by its length.
class prefix_order {
 public:
  explicit prefix_order(memory_account& account)
      : reversed_(account),
        prefixes_(account),
        ranks_(account),
        common_(account),
        minima_(account) {}

  /// Makes room for a text of `size` bytes, which must be below 2^31.
  void reserve(u64 size);
  void build(std::span<const u8> text);

  [[nodiscard]] u64 rank(u64 prefix) const { return ranks_[prefix]; }
  [[nodiscard]] u64 prefix(u64 rank) const { return size_ - prefixes_[rank]; }

  /// The length of the longest common suffix of the prefixes with two different ranks.
  [[nodiscard]] u64 common_suffix(u64 a, u64 b) const;

 private:
  /// Minima within a block are found by a scan. Larger blocks shrink the table over them.
  static constexpr u64 block = 32;

  void compute_common();
  void tabulate_minima();
  [[nodiscard]] u32 scan(u64 from, u64 to) const;

  page_array<u8> reversed_;
  page_array<u32> prefixes_;  // By rank: where the suffix of the reversed text starts.
  page_array<u32> ranks_;
  page_array<u32> common_;  // By rank: the common suffix with the rank before.
  page_array<u32> minima_;  // Row i: the minimum over 2^i blocks from each block on.
  u64 size_ = 0;
  u64 blocks_ = 0;
};

}  // namespace lzend::detail
