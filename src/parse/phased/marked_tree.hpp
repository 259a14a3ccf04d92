#pragma once

#include <array>
#include <optional>

#include "base/page_array.hpp"

namespace lzend::detail {

/// A set of ranks with predecessor and successor: the paper's marked tree, with 64 children a node.
/// A bit is set if any bit is set in the word below it.
class marked_tree {
 public:
  explicit marked_tree(memory_account& account) : words_(account) {}

  void reserve(u64 size) { words_.grow(size / 63 + 2 * most_levels); }

  /// Empties the set, and makes it hold ranks below `size`.
  void clear(u64 size) {
    u64 used = 0;
    for (levels_ = 0; levels_ == 0 || size > 1; ++levels_) {
      size = divide_up(size, 64);
      starts_[levels_] = used;
      used += size;
    }
    std::fill_n(words_.data(), used, 0);
  }

  void mark(u64 rank) {
    for (u64 level = 0; level < levels_; ++level, rank /= 64) word(level, rank) |= bit(rank % 64);
  }

  void unmark(u64 rank) {
    for (u64 level = 0; level < levels_; ++level, rank /= 64) {
      if ((word(level, rank) &= ~bit(rank % 64)) != 0) return;
    }
  }

  [[nodiscard]] std::optional<u64> before(u64 rank) const {
    return nearest(
        rank, [](u64 index) { return bit(index) - 1; }, [](u64 bits) { return floor_log2(bits); });
  }

  [[nodiscard]] std::optional<u64> after(u64 rank) const {
    return nearest(
        rank, [](u64 index) { return ~u64{1} << index; },
        [](u64 bits) { return static_cast<u64>(std::countr_zero(bits)); });
  }

 private:
  static constexpr u64 most_levels = 6;

  u64& word(u64 level, u64 index) { return words_[starts_[level] + index / 64]; }

  template <class Side, class Closest>
  [[nodiscard]] std::optional<u64> nearest(u64 rank, Side side, Closest closest) const {
    for (u64 level = 0; level < levels_; ++level, rank /= 64) {
      const u64 bits = words_[starts_[level] + rank / 64] & side(rank % 64);
      if (bits == 0) continue;
      rank = rank / 64 * 64 + closest(bits);
      while (level-- != 0) rank = rank * 64 + closest(words_[starts_[level] + rank]);
      return rank;
    }
    return std::nullopt;
  }

  page_array<u64> words_;
  std::array<u64, most_levels> starts_{};
  u64 levels_ = 0;
};

}  // namespace lzend::detail
