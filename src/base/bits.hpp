// Word-sized helpers for byte strings and hashing.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <utility>

namespace lzend::detail {

static_assert(std::endian::native == std::endian::little && sizeof(std::size_t) == 8,
              "lzend needs a 64-bit little-endian processor");

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
__extension__ using u128 = unsigned __int128;

inline constexpr u64 kibibyte = 1024;
inline constexpr u64 mebibyte = 1024 * kibibyte;
inline constexpr u64 cache_line = 64;

/// 2^64 divided by the golden ratio: a multiplier that spreads low bits into high ones.
inline constexpr u64 golden = 0x9E3779B97F4A7C15;

/// Times a byte, that byte in all eight places of a word.
inline constexpr u64 each_byte = 0x0101010101010101;

constexpr u64 bit(u64 index) { return u64{1} << index; }
constexpr u64 lowest_bit(u64 x) { return x & (0 - x); }
constexpr u64 floor_log2(u64 x) { return static_cast<u64>(63 - std::countl_zero(x)); }
constexpr u64 divide_up(u64 x, u64 unit) { return x / unit + (x % unit != 0 ? 1 : 0); }
constexpr u64 round_up(u64 x, u64 unit) { return divide_up(x, unit) * unit; }

inline u64 load_word(const void* bytes) {
  u64 word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

/// The high half of the product. It maps a hash `a` to [0, b), keeping the order of hashes.
constexpr u64 multiply_high(u64 a, u64 b) { return static_cast<u64>(u128{a} * b >> 64); }

/// Both halves of the product, folded: each bit depends on all bits of both words.
constexpr u64 mix(u64 a, u64 b) { return a * b ^ multiply_high(a, b); }

inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  // GCC deletes calls to a function that does nothing but prefetch, unless it sees an effect.
  asm volatile("");
}

/// `memcpy` for text that streams through the cache. From about 2 KiB on, glibc uses `rep movsb`,
/// which AMD's Zen 3 runs several times slower at some distances between the two addresses.
inline void copy_bytes(u8* target, const u8* source, u64 count) {
  constexpr u64 piece = 2 * kibibyte;
  // GCC would turn a `memcpy` of this size into a string instruction of its own.
  for (; count > piece; count -= piece, target += piece, source += piece) {
    std::memmove(target, source, piece);
  }
  std::memmove(target, source, count);
}

/// How many bytes before `a` equal those before `b`, up to `most`. Reads up to 7 bytes further.
inline u64 matching_bytes_before(const u8* a, const u8* b, u64 most) {
  for (u64 done = 0; done < most; done += 8) {
    if (const u64 difference = load_word(a - done - 8) ^ load_word(b - done - 8)) {
      done += static_cast<u64>(std::countl_zero(difference)) / 8;
      return done < most ? done : most;
    }
  }
  return most;
}

/// How many bytes two strings share at their start.
inline u64 common_prefix(std::string_view a, std::string_view b) {
  u64 count = 0;
  while (count < a.size() && count < b.size() && a[count] == b[count]) ++count;
  return count;
}

inline const u8* as_bytes(const char* text) { return reinterpret_cast<const u8*>(text); }
inline u8* as_bytes(char* text) { return reinterpret_cast<u8*>(text); }
inline std::string_view as_text(const u8* bytes, u64 size) {
  return {reinterpret_cast<const char*>(bytes), size};
}

}  // namespace lzend::detail
