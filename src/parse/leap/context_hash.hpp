#pragma once

#include "base/bits.hpp"

namespace lzend::detail {

inline constexpr u64 longest_context = 64;

/// A hash of the `length` bytes before `end`, from 1 to `longest_context`. For so few bytes it is
/// quicker than a fingerprint. Reads at least 16 bytes.
[[gnu::always_inline]] inline u64 context_hash(const u8* end, u64 length, u64 seed) {
  constexpr u64 other = 0xC2B2AE3D27D4EB4F;
  const u64 salt = seed + length * golden;
  const u64 last = load_word(end - 8);
  if (length <= 8) return mix((last >> (64 - 8 * length)) ^ salt, other);
  if (length <= 16) return mix(last ^ salt, load_word(end - length) ^ other);
  u64 hash = mix(last ^ salt, load_word(end - 16) ^ other);
  for (u64 back = 32; back < length; back += 16) {
    hash = mix(load_word(end - back) ^ hash, load_word(end - back + 8) ^ other);
  }
  return mix(load_word(end - length) ^ hash, load_word(end - length + 8) ^ other);
}

}  // namespace lzend::detail
