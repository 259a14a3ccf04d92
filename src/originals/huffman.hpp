// The prefix codes of DEFLATE: their lengths from counts, their bits from lengths, and back.
#pragma once

#include <span>

#include "originals/deflate.hpp"

namespace lzend::detail::deflate {

/// The code lengths that zlib and GNU gzip give to symbols with these counts. Many codes are as
/// short, so how ties are broken is part of the format; lzend(5) has the rules.
void choose_lengths(std::span<const u32> counts, u32 longest, std::span<u8> lengths);

/// The canonical codes, with their first bit lowest. False if the lengths ask for more codes than
/// there are.
bool assign_codes(std::span<const u8> lengths, std::span<u16> codes);

class symbol_decoder {
 public:
  struct symbol {
    /// Bits that are no code give one that no code has.
    u16 value = main_symbols;
    u16 length = 0;
  };

  /// False as for `assign_codes`.
  bool set(std::span<const u8> lengths);

  [[nodiscard]] symbol decode(u64 bits) const {
    const symbol found = quick_[bits % quick_.size()];
    return found.length != 0 ? found : decode_long(bits);
  }

 private:
  static constexpr u32 quick_bits = 11;

  [[nodiscard]] symbol decode_long(u64 bits) const;

  std::array<symbol, bit(quick_bits)> quick_;
  std::array<u16, longest_code + 1> counts_{};  // By length.
  std::array<u16, main_symbols> sorted_{};      // By length, and then by value.
};

}  // namespace lzend::detail::deflate
