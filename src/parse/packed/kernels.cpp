#include "parse/packed/kernels.hpp"

#include <array>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace lzend::detail {
namespace {

constexpr u64 hashed_bytes = 8;
constexpr u64 mask_bits = 64;
/// The hash starts from this, which keeps zeros and spaces from being anchors.
constexpr u8 hash_seed = 0x5B;

namespace plain {

u64 anchors(const u8* text, u8 bound) {
  std::array<u8, mask_bits> hashes{};
  hashes.fill(hash_seed);
  for (u64 k = 0; k < hashed_bytes; ++k) {
    for (u64 i = 0; i < mask_bits; ++i) hashes[i] = static_cast<u8>(3 * (hashes[i] + text[i + k]));
  }
  u64 mask = 0;
  for (u64 i = 0; i < mask_bits; ++i) mask |= static_cast<u64>(hashes[i] < bound) << i;
  return mask;
}

u64 equal_after(const u8* a, const u8* b, u64 most) {
  u64 done = 0;
  for (; done + 8 <= most; done += 8) {
    if (const u64 difference = load_word(a + done) ^ load_word(b + done)) {
      return done + static_cast<u64>(std::countr_zero(difference)) / 8;
    }
  }
  while (done < most && a[done] == b[done]) ++done;
  return done;
}

u64 equal_before(const u8* a, const u8* b, u64 most) {
  u64 done = matching_bytes_before(a, b, most / 8 * 8);
  while (done < most && *(a - done - 1) == *(b - done - 1)) ++done;
  return done;
}

u64 first_agreement(const u8* a, const u8* b, u64 span, u64 least) {
  u64 k = 0;
  while (k < span && (load_word(a + k) != load_word(b + k) ||
                      load_word(a + k + least - 8) != load_word(b + k + least - 8))) {
    ++k;
  }
  return k;
}

constexpr packed_kernels kernels{anchors, equal_after, equal_before, first_agreement};

}  // namespace plain

#ifdef __x86_64__
namespace avx2 {

/// The processor's own prefetcher starts late, and stops at each small page.
constexpr u64 fetched_ahead = 1024;

using bytes [[gnu::vector_size(32)]] = u8;

[[gnu::target("avx2")]] bytes load(const u8* from) {
  return reinterpret_cast<bytes>(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(from)));
}

template <class Comparison>
[[gnu::target("avx2")]] u32 mask_of(Comparison outcome) {
  return static_cast<u32>(_mm256_movemask_epi8(reinterpret_cast<__m256i>(outcome)));
}

[[gnu::target("avx2")]] u64 anchors(const u8* text, u8 bound) {
  u64 mask = 0;
  for (u64 i = 0; i < mask_bits; i += sizeof(bytes)) {
    bytes hashes = bytes{} + hash_seed;
    for (u64 k = 0; k < hashed_bytes; ++k) {
      hashes += load(text + i + k);
      hashes += hashes + hashes;
    }
    mask |= u64{mask_of(hashes < bound)} << i;
  }
  return mask;
}

// Many pieces are short, so the last step overlaps the one before it, and leaves no rest.
[[gnu::target("avx2")]] u64 equal_after(const u8* a, const u8* b, u64 most) {
  if (most < sizeof(bytes)) return plain::equal_after(a, b, most);
  const u64 last = most - sizeof(bytes);
  u64 done = 0;
  for (; done + cache_line <= last; done += cache_line) {
    const bytes difference = (load(a + done) ^ load(b + done)) |
                             (load(a + done + sizeof(bytes)) ^ load(b + done + sizeof(bytes)));
    if (~mask_of(difference == 0) != 0) break;
    const u64 ahead = std::min(done + fetched_ahead, last);
    prefetch(a + ahead);
    prefetch(b + ahead);
  }
  for (;; done = std::min(done + sizeof(bytes), last)) {
    if (const u32 differing = ~mask_of(load(a + done) == load(b + done))) {
      return done + static_cast<u64>(std::countr_zero(differing));
    }
    if (done == last) return most;
  }
}

[[gnu::target("avx2")]] u64 equal_before(const u8* a, const u8* b, u64 most) {
  u64 done = 0;
  for (; done + sizeof(bytes) <= most; done += sizeof(bytes)) {
    const u64 back = done + sizeof(bytes);
    if (const u32 differing = ~mask_of(load(a - back) == load(b - back))) {
      return done + static_cast<u64>(std::countl_zero(differing));
    }
  }
  return done + plain::equal_before(a - done, b - done, most - done);
}

// Each step judges the first half of its places, as their runs end within the second.
[[gnu::target("avx2")]] u64 first_agreement(const u8* a, const u8* b, u64 span, u64 least) {
  for (u64 done = 0; done < span; done += sizeof(bytes) / 2) {
    u32 starts = mask_of(load(a + done) == load(b + done));
    for (const u64 shift : {u64{1}, u64{2}, u64{4}, least - 8}) starts &= starts >> shift;
    if (starts != 0) return std::min(done + static_cast<u64>(std::countr_zero(starts)), span);
  }
  return span;
}

constexpr packed_kernels kernels{anchors, equal_after, equal_before, first_agreement};

}  // namespace avx2
#endif

}  // namespace

const packed_kernels& choose_packed_kernels([[maybe_unused]] bool vectors) {
#ifdef __x86_64__
  if (vectors && __builtin_cpu_supports("avx2")) return avx2::kernels;
#endif
  return plain::kernels;
}

}  // namespace lzend::detail
