#include "parse/leap/start_scan.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace lzend::detail {

start_scan::start_scan(const key_filter& filter, const u8* text, u64 width,
                       [[maybe_unused]] bool vectors)
    : filter_(filter), text_(text), width_(width < 8 ? width : width / 8 * 8) {
#ifdef __x86_64__
  use_avx2_ = vectors && __builtin_cpu_supports("avx2");
#endif
  for (u64 i = 0; i < sums_.size(); ++i) sums_[i] = word_sum(text + i, width_);
}

u64 start_scan::next(u64 count, hit_list& hits) {
  u64 found = 0;
  if (width_ < 8) {
    for (u64 i = 0; i < count; ++i) {
      if (filter_.may_contain(start_key(text_ + i, width_))) hits[found++] = static_cast<u16>(i);
    }
  } else {
#ifdef __x86_64__
    found = use_avx2_ ? next_avx2(count, hits) : next_portable(count, hits);
#else
    found = next_portable(count, hits);
#endif
    while (found != 0 && hits[found - 1] >= count) --found;
  }
  text_ += count;
  return found;
}

u64 start_scan::next_portable(u64 count, hit_list& hits) {
  std::array<u64, 8> sums = sums_;
  u64 found = 0;
  for (u64 at = 0; at < count; at += 8) {
#pragma GCC unroll 8
    for (u64 lane = 0; lane < 8; ++lane) {
      const u64 first = load_word(text_ + at + lane);
      if (filter_.may_contain(start_key(sums[lane], first))) [[unlikely]] {
        hits[found++] = static_cast<u16>(at + lane);
      }
      sums[lane] += load_word(text_ + at + lane + width_) - first;
    }
  }
  sums_ = sums;
  return found;
}

#ifdef __x86_64__
namespace {

using lanes [[gnu::vector_size(32)]] = u64;

/// The words at four consecutive positions.
[[gnu::target("avx2")]] inline lanes words_at(const u8* text) {
  const __m256i order = _mm256_setr_epi64x(0x0706050403020100, 0x0807060504030201,
                                           0x0908070605040302, 0x0A09080706050403);
  const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(text));
  return reinterpret_cast<lanes>(_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytes), order));
}

}  // namespace

[[gnu::target("avx2")]] u64 start_scan::next_avx2(u64 count, hit_list& hits) {
  std::array<lanes, 2> sums{};
  std::memcpy(sums.data(), sums_.data(), sizeof sums);
  const u64* words = filter_.words();
  const u64 shift = filter_.shift();
  const u8* text = text_;
  const u64 width = width_;
  u64 found = 0;
  for (u64 at = 0; at < count; at += 8) {
    unsigned passed = 0;
    for (u64 half = 0; half < 2; ++half) {
      const lanes first = words_at(text + at + 4 * half);
      const lanes key =
          (sums[half] + (first << first_word_turn | first >> (64 - first_word_turn))) * golden;
      const lanes index = key >> shift;
      const lanes word = {words[index[0]], words[index[1]], words[index[2]], words[index[3]]};
      const lanes all = word >> (key >> 12 & 63) & word >> (key >> 18 & 63) &
                        word >> (key >> 24 & 63) & word >> (key >> 30 & 63);
      passed |= static_cast<unsigned>(_mm256_movemask_pd(reinterpret_cast<__m256d>(all << 63)))
                << (4 * half);
      sums[half] += words_at(text + at + 4 * half + width) - first;
    }
    for (; passed != 0; passed &= passed - 1) {
      hits[found++] = static_cast<u16>(at + static_cast<u64>(std::countr_zero(passed)));
    }
  }
  std::memcpy(sums_.data(), sums.data(), sizeof sums);
  return found;
}
#endif

}  // namespace lzend::detail
