// The one loop of the leap parser that runs for every byte, in portable and in vector form.
#pragma once

#include <array>

#include "parse/leap/key_filter.hpp"

namespace lzend::detail {

/// The sum of the whole words in the first `width` bytes of `text`. It rolls forward by a word with
/// one addition and one subtraction.
inline u64 word_sum(const u8* text, u64 width) {
  u64 sum = 0;
  for (u64 i = 0; i + 8 <= width; i += 8) sum += load_word(text + i);
  return sum;
}

/// A sum ignores the order of words, so the first is added once more, turned.
inline constexpr int first_word_turn = 28;
constexpr u64 start_key(u64 sum, u64 first_word) {
  return (sum + std::rotl(first_word, first_word_turn)) * golden;
}

/// A filter key for the first `width` bytes of `text`.
inline u64 start_key(const u8* text, u64 width) {
  if (width < 8) return (load_word(text) << (64 - 8 * width) >> (64 - 8 * width)) * golden;
  return start_key(word_sum(text, width), load_word(text));
}

/// Tests the `start_key` of consecutive positions against a filter.
class start_scan {
 public:
  static constexpr u64 batch = 512;
  using hit_list = std::array<u16, batch>;

  start_scan(const key_filter& filter, const u8* text, u64 width, bool vectors);

  /// Tests the next `count` positions, at most `batch`, and lists the offsets that pass. Returns
  /// their number. Only the last call may have a `count` that is not a multiple of 8.
  u64 next(u64 count, hit_list& hits);

 private:
  u64 next_portable(u64 count, hit_list& hits);
  u64 next_avx2(u64 count, hit_list& hits);

  const key_filter& filter_;
  const u8* text_;
  u64 width_;
  bool use_avx2_ = false;
  std::array<u64, 8> sums_{};  // For the next eight positions.
};

}  // namespace lzend::detail
