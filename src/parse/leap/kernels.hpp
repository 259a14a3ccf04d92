// The filter arithmetic that runs for many positions at once, in a portable and a vector form.
// Both forms give the same results, so the output does not depend on the processor.
#pragma once

#include <array>

#include "base/bits.hpp"

namespace lzend::detail {

/// A Bloom filter in which all bits of a key lie in one word.
struct filter_view {
  const u64* words;
  u64 size;
};

/// For each of several keys, the index of its word and the bits that it has there.
template <u64 Count>
struct probe_list {
  alignas(32) std::array<u64, Count> word;
  alignas(32) std::array<u64, Count> bits;
};

/// The context lengths that the end filter holds for each phrase end. Below `exact_context`, each
/// of the three bytes before a context adds a bit, so short copies are tested at their exact
/// length.
inline constexpr std::array<u64, 12> end_contexts = {4, 8, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64};
inline constexpr u64 exact_context = 28;
using context_probes = probe_list<end_contexts.size()>;

/// Copy lengths are tested in groups of four that start at a multiple of four.
inline constexpr u64 length_group = 4;
inline constexpr u64 first_lengths = 40;
using end_probes = probe_list<64>;

/// A start scan works through this many positions at a time.
inline constexpr u64 scan_batch = 256;
using scan_sums = std::array<u64, 8>;
using scan_hits = std::array<u16, scan_batch>;

struct kernels {
  /// Lists the contexts of a phrase end at `text`, and starts to fetch their words.
  void (*aim_contexts)(filter_view filter, const u8* text, context_probes& out);

  /// The same for the ends of `count` copies from `start`, whose lengths count up from `length`.
  /// Both are multiples of `length_group`, and not 0.
  void (*aim_ends)(filter_view filter, const u8* start, u64 length, u64 count, end_probes& out);

  /// Bit i tells whether probe i passes.
  u64 (*test_ends)(filter_view filter, const end_probes& probes, u64 count);

  /// The sums of the words in `width` bytes, from each of the eight positions at `text`.
  void (*sum_words)(const u8* text, u64 width, scan_sums& sums);

  /// Tests the `sum_key` of `count` positions, rounded up to a multiple of 8, and rolls `sums` on.
  /// Lists the offsets that pass, and returns their number.
  u64 (*scan)(filter_view filter, const u8* text, u64 width, u64 count, scan_sums& sums,
              scan_hits& hits);
};

inline constexpr u64 low_half = 0xFFFFFFFF;
inline constexpr u64 low_multiplier = 0x9E3779B1;
inline constexpr u64 high_multiplier = 0x85EBCA77;

/// Turns a sum into a filter key, with the 32-bit products that vector units have.
constexpr u64 sum_key(u64 sum) {
  return (sum & low_half) * low_multiplier + (sum >> 32) * high_multiplier;
}
constexpr u64 bloom_word(u64 key, u64 words) { return (key & low_half) * words >> 32; }
constexpr u64 bloom_bits(u64 key) {
  return bit(key >> 32 & 63) | bit(key >> 38 & 63) | bit(key >> 44 & 63) | bit(key >> 50 & 63);
}

const kernels& portable_kernels();

/// The fastest kernels that this processor can run.
const kernels& best_kernels();

}  // namespace lzend::detail
