// Rules out most of the borders between literals and copies that a string does not cross.
//
// The literals next to a border mostly suffice. Where they do not, as in DNA, a few bytes of the
// copies are fetched.
#pragma once

#include "search/fresh_hits.hpp"

namespace lzend::detail {

inline constexpr u64 longest_sifted = 64;

/// Has a bit for each of 64 sequences, which is set if an occurrence may …
struct doubtful_borders {
  /// … start before its literals, and end in them.
  u64 entered = 0;
  /// … run on from its literals into the next sequence.
  u64 left = 0;
};

/// Covers all sequences. Throws `gives_up` at the deadline.
std::vector<doubtful_borders> sift_borders(const loaded_frame& frame, const string_finder& wanted,
                                           const search_limits& limits);

}  // namespace lzend::detail
