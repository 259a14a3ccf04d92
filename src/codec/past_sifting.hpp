#pragma once

#include "expand/frame_cache.hpp"
#include "format/frame_past.hpp"
#include "parse/packed/anchor_sieve.hpp"

namespace lzend::detail {

/// Finds where a sieve's anchors lie last among the literals of a past, on as many of `threads` as
/// `spare` bytes allow beside the first. Their positions are the numbers of literals, in order. The
/// cache hears of all blocks of literals, and gets only the bytes around those places.
std::vector<anchor> sift_past(const borrowed_past& past, const anchor_sieve& sieve,
                              const text_judge& judge, frame_cache& cache, u64 threads, u64 spare);

}  // namespace lzend::detail
