// Tells DNA from other text.
#pragma once

#include <array>

#include "base/bits.hpp"

namespace lzend::detail {

/// A bit for each of A, C, G, T and N in either case, and one for all other bytes.
inline constexpr u8 no_dna = 0x20;
inline constexpr std::array<u8, 256> dna_bits = [] {
  std::array<u8, 256> table{};
  table.fill(no_dna);
  constexpr std::string_view letters = "ACGTNacgtn";
  for (u64 i = 0; i < letters.size(); ++i) {
    table.at(static_cast<u8>(letters[i])) = static_cast<u8>(bit(i % 5));
  }
  return table;
}();

constexpr bool is_dna_letter(char byte) { return dna_bits[static_cast<u8>(byte)] != no_dna; }

/// Whether a sample is all DNA, with three letters at least: "AAAA" is more often base64.
inline bool is_dna(std::string_view sample) {
  u8 seen = 0;
  for (; sample.size() >= 8 && seen < no_dna; sample.remove_prefix(8)) {
    for (u64 i = 0; i < 8; ++i) seen |= dna_bits[static_cast<u8>(sample[i])];
  }
  return seen < no_dna && std::popcount(seen) >= 3;
}

}  // namespace lzend::detail
