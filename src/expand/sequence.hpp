#pragma once

#include <array>
#include <span>

#include "base/bits.hpp"

namespace lzend::detail {

/// A copy of the `copy` bytes that start `distance` bytes back, and then at least one literal. The
/// copy's source ends at an earlier literal, which is the LZ-End condition. Without a copy, the
/// distance is 0.
struct sequence {
  static constexpr u64 longest_copy = bit(24) - 1;
  /// No frame of sequences spells more text than this.
  static constexpr u64 most_text = bit(40) - 1;

  u64 copy = 0;
  u64 distance = 0;
  u64 literals = 0;

  [[nodiscard]] u64 size() const { return copy + literals; }

  /// Whether it may start at `start`, but for where its source ends.
  [[nodiscard]] bool fits_at(u64 start) const {
    return copy <= longest_copy && copy <= distance && distance <= start && literals != 0 &&
           literals <= most_text && start + copy + literals <= most_text;
  }
  bool operator==(const sequence&) const = default;
};

/// A sequence in its frame. It lies in an array, and ends where the next element starts.
/// The alignment lets GCC load a field as one word.
struct [[gnu::packed]] alignas(u64) placed_sequence {
  u64 start : 40;
  u64 copy : 24;
  u64 : 0;  // So one thread may read the fields above while another sets `source`.
  u64 distance : 40;
  /// How many literals come before it.
  u64 literal : 40;
  /// The sequence in which its source starts, where that is known.
  u64 source : 40;
  /// How many sequences its source touches, or 0 if that is unknown or too many.
  u64 sources : 8;

  [[nodiscard]] u64 literals_start() const { return u64{start} + copy; }
  /// The copy's source is the text [source_start(), source_end()).
  [[nodiscard]] u64 source_start() const { return u64{start} - distance; }
  [[nodiscard]] u64 source_end() const { return literals_start() - distance; }
  /// For a position in this sequence: whether its byte is a literal, and the number of that.
  [[nodiscard]] bool is_literal(u64 position) const { return position >= literals_start(); }
  [[nodiscard]] u64 literal_at(u64 position) const {
    return literal + (position - literals_start());
  }
};
static_assert(sizeof(placed_sequence) == 24);

/// Fills `out` with sequences that follow `start` bytes of text and `literal` literals.
inline void place_sequences(std::span<const sequence> all, u64 start, u64 literal,
                            placed_sequence* out) {
  for (const sequence& next : all) {
    // GCC would set the fields one by one, and read the memory for each.
    const std::array words = {start | next.copy << 40, next.distance | literal << 40,
                              literal >> 24};
    std::memcpy(out++, words.data(), sizeof words);
    start += next.size();
    literal += next.literals;
  }
}

/// The last of `all[low..high]` that starts at or before `position`.
inline u64 last_starting_by(const placed_sequence* all, u64 low, u64 high, u64 position) {
  // A wide range is probed in many places at once, so that their cache misses overlap.
  constexpr u64 ways = 8;
  u64 count = high - low + 1;
  while (count >= 2 * ways) {
    const u64 step = count / ways;
    u64 passed = 0;
    for (u64 i = 1; i < ways; ++i)
      passed += static_cast<u64>(all[low + i * step].start <= position);
    low += passed * step;
    count = passed == ways - 1 ? count - passed * step : step;
  }
  while (count > 1) {
    const u64 half = count / 2;
    low += all[low + half].start <= position ? half : 0;
    count -= half;
  }
  return low;
}

}  // namespace lzend::detail
