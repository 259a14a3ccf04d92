#pragma once

#include <string>

#include "parse/packed/anchor_table.hpp"
#include "parse/packed/thresholds.hpp"

namespace lzend::detail {

/// The anchors of a short text. Of all that a large frame has, only those can be of use to it.
class anchor_sieve {
 public:
  /// Where the anchors lie last in one block of literals.
  struct findings {
    /// For each anchor: one more than its offset, or 0.
    std::vector<u32> places;
    /// The numbers of those that are there.
    std::vector<u32> found;
  };

  /// The most that it takes for each byte of the text, with that and one `findings`.
  static constexpr u64 memory_a_byte = 24;

  explicit anchor_sieve(std::string text);

  /// How many anchors it has. They are numbered from 0.
  [[nodiscard]] u64 size() const { return hashes_.size(); }
  [[nodiscard]] u64 hash_of(u64 number) const { return hashes_[number]; }

  /// Replaces what `out` has. It is safe from many threads.
  void sift(std::string_view literals, text_judge judge, findings& out) const;

 private:
  [[nodiscard]] static u64 bits_of(u64 hash) { return bit(hash >> 58) | bit(hash >> 52 & 63); }
  [[nodiscard]] u64 word_of(u64 hash) const { return hash & (filter_.size() - 1); }

  const packed_kernels& loops_ = choose_packed_kernels(true);
  std::vector<u64> hashes_;  // Sorted.
  std::vector<u64> filter_;  // It spares most other hashes the search.
};

}  // namespace lzend::detail
