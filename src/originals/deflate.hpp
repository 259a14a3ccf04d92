// The terms of DEFLATE (RFC 1951) that its reader, its writer and the predictor share.
#pragma once

#include <array>

#include "base/bits.hpp"

namespace lzend::detail::deflate {

inline constexpr u32 window = 32768;
inline constexpr u32 shortest_copy = 3;
inline constexpr u32 longest_copy = 258;
inline constexpr u32 longest_stored = 65535;
inline constexpr u32 longest_code = 15;

/// A copy, or with the distance 0 one literal byte.
struct token {
  u16 length = 1;
  u16 distance = 0;

  [[nodiscard]] bool is_copy() const { return distance != 0; }
  bool operator==(const token&) const = default;
};

constexpr token copy_of(u32 length, u32 distance) {
  return {static_cast<u16>(length), static_cast<u16>(distance)};
}

/// The symbols below this one are literals, and those above it lengths.
inline constexpr u32 end_of_block = 256;
inline constexpr u32 main_symbols = 288;
inline constexpr u32 distance_symbols = 32;
/// Each code has two more symbols, which mean nothing.
inline constexpr u32 last_length_symbol = 285;
inline constexpr u32 last_distance_symbol = 29;

/// A value for each symbol of a block's two codes.
template <class Value>
struct by_symbol {
  std::array<Value, main_symbols> main{};
  std::array<Value, distance_symbols> distances{};
};
using code_lengths = by_symbol<u8>;
using symbol_counts = by_symbol<u32>;

/// The values that a symbol stands for start at `base`, and `extra` bits follow it.
struct symbol_range {
  u32 base;
  u32 extra;
};

constexpr symbol_range lengths_of(u32 symbol) {
  if (symbol == last_length_symbol) return {longest_copy, 0};
  const u32 rank = symbol - end_of_block - 1;
  if (rank < 4) return {shortest_copy + rank, 0};
  return {shortest_copy + ((4 + rank % 4) << (rank / 4 - 1)), rank / 4 - 1};
}

constexpr symbol_range distances_of(u32 symbol) {
  if (symbol < 2) return {1 + symbol, 0};
  return {1 + ((2 + symbol % 2) << (symbol / 2 - 1)), symbol / 2 - 1};
}

inline u32 length_symbol(u32 length) {
  static constexpr auto symbols = [] {
    std::array<u16, longest_copy + 1> all{};
    for (u16 symbol = end_of_block + 1; symbol <= last_length_symbol; ++symbol)
      std::fill(all.begin() + lengths_of(symbol).base, all.end(), symbol);
    return all;
  }();
  return symbols[length];
}

constexpr u32 distance_symbol(u32 distance) {
  const auto extra = static_cast<u32>(floor_log2((distance - 1) | 2)) - 1;
  return 2 * extra + ((distance - 1) >> extra);
}

}  // namespace lzend::detail::deflate
