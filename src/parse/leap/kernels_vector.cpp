#include <algorithm>

#include "parse/leap/kernels.hpp"

#ifdef __x86_64__
#include <immintrin.h>

namespace lzend::detail {
namespace {
namespace vector_lanes {

#define LZEND_KERNEL [[gnu::target("avx2,bmi")]]
using lanes [[gnu::vector_size(32)]] = u64;
using halves [[gnu::vector_size(32)]] = u32;
constexpr u64 lane_count = 4;

LZEND_KERNEL lanes lane_numbers() { return lanes{0, 1, 2, 3}; }

LZEND_KERNEL lanes words_at(const u8* text) {
  const __m256i order = _mm256_setr_epi64x(0x0706050403020100, 0x0807060504030201,
                                           0x0908070605040302, 0x0A09080706050403);
  const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(text));
  return reinterpret_cast<lanes>(_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytes), order));
}

LZEND_KERNEL lanes multiply_halves(lanes a, lanes b) {
  return reinterpret_cast<lanes>(
      _mm256_mul_epu32(reinterpret_cast<__m256i>(a), reinterpret_cast<__m256i>(b)));
}

LZEND_KERNEL lanes add_halves(lanes a, lanes b) {
  return reinterpret_cast<lanes>(reinterpret_cast<halves>(a) + reinterpret_cast<halves>(b));
}

LZEND_KERNEL u64 passing(lanes words, lanes bits) {
  return static_cast<u64>(_mm256_movemask_pd(reinterpret_cast<__m256d>((~words & bits) == 0)));
}

// Plain loads, as the gather instruction is slower on most processors.
LZEND_KERNEL lanes gather(const u64* words, const u64* indices) {
  return lanes{words[indices[0]], words[indices[1]], words[indices[2]], words[indices[3]]};
}

#include "parse/leap/hashes.inc"
#include "parse/leap/kernels.inc"
#undef LZEND_KERNEL

}  // namespace vector_lanes
}  // namespace

const kernels& best_kernels() {
  const bool supported = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi");
  return supported ? vector_lanes::these_kernels : portable_kernels();
}

}  // namespace lzend::detail

#else

const lzend::detail::kernels& lzend::detail::best_kernels() { return portable_kernels(); }

#endif
