// Tells from a stretch why its writer has ended each block. A wrong guess costs some misses.
#pragma once

#include "originals/stretch.hpp"

namespace lzend::detail::deflate {

/// zlib ends a block at one token short of a power of two. GNU gzip also does at round numbers.
constexpr bool fills_block(u32 tokens) {
  return tokens >= 127 && (std::has_single_bit(tokens + 1) || tokens % 4096 == 0);
}

/// Sets the `end` of each part, by its size and the tokens behind it, and `first_known`.
void guess_block_ends(stretch& own);

/// Sets the `landmark` of each block that is not full, and has one in its last token.
void find_landmarks(stretch& own);

}  // namespace lzend::detail::deflate
