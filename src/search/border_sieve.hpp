// Rules out most of the borders between literals and copies that a string does not cross.
//
// The literals next to a border mostly suffice. Where they do not, as in DNA, a few bytes of the
// copies are fetched.
#pragma once

#include "search/fresh_hits.hpp"

namespace lzend::detail {

/// The sieve has one bit for each byte of the string, so it takes no longer one.
inline constexpr u64 longest_sifted = 64;

/// The part of a long string that has the most different pairs of bytes, and so is likely rare.
string_finder key_of(const string_finder& wanted);

/// Bit k stands for an occurrence that crosses a border with its first k bytes before it.
struct string_bits {
  explicit string_bits(const string_finder& wanted);

  /// Has the bits 1 up to the size of the string, less 1.
  u64 crossings;
  /// For each value of a byte, a bit for each place at which the string has another value.
  std::array<u64, 256> others{};
};

/// The borders of 64 sequences that the sieve could not rule out. Each sequence has one bit in
/// each.
struct doubtful_borders {
  /// An occurrence may start before the sequence's literals, and end in them.
  u64 entered = 0;
  /// An occurrence may run on from the sequence's literals into the next sequence.
  u64 left = 0;
};

/// Sifts the borders of all sequences of a frame. Throws `gives_up` at the deadline.
std::vector<doubtful_borders> sift_borders(const loaded_frame& frame, const string_finder& wanted,
                                           const search_limits& limits);

}  // namespace lzend::detail
