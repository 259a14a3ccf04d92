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
/// A lean filter holds only this many of them.
inline constexpr u64 lean_contexts = 7;
using context_probes = probe_list<end_contexts.size()>;

/// Copy lengths are tested in groups of four that start at a multiple of four.
inline constexpr u64 length_group = 4;
inline constexpr u64 first_lengths = 40;
using end_probes = probe_list<64>;

/// A start scan works through this many positions at a time.
inline constexpr u64 scan_batch = 256;
using scan_sums = std::array<u64, 8>;
using scan_hits = std::array<u16, scan_batch>;

/// A sparse scan picks about one position in 16, by its sum.
struct sum_sample {
  static constexpr u64 most_positions = 1024;
  static constexpr u64 picks_at_once = 8;

  alignas(32) std::array<u64, most_positions> sum;
  std::array<u16, most_positions + picks_at_once> picked;  // In order, and then one beyond all.
};

struct kernels {
  /// Lists the contexts of a phrase end at `text`, and starts to fetch the first `count` words.
  void (*aim_contexts)(filter_view filter, const u8* text, u64 count, context_probes& out);

  /// The same for the ends of `count` copies from `start`, whose lengths count up from `length`.
  /// Both are multiples of `length_group`, and not 0. No context is longer than `longest`.
  void (*aim_ends)(filter_view filter, const u8* start, u64 length, u64 count, u64 longest,
                   end_probes& out);

  /// Bit i tells whether probe i passes.
  u64 (*test_ends)(filter_view filter, const end_probes& probes, u64 count);

  /// The sums of the words in `width` bytes, from each of the eight positions at `text`.
  void (*sum_words)(const u8* text, u64 width, scan_sums& sums);

  /// Tests the `listed_key` of the `sum_key` of `count` positions, rounded up to a multiple of 8,
  /// and rolls `sums` on. Lists the offsets that pass, and returns their number.
  u64 (*scan)(filter_view filter, const u8* text, u64 width, u64 count, scan_sums& sums,
              scan_hits& hits);

  /// Lists the sums of `count` positions, rounded up to a multiple of 8, from the first eight on.
  void (*sample_sums)(const u8* text, u64 width, u64 count, const scan_sums& first,
                      sum_sample& out);
};

inline constexpr u64 word_bytes = sizeof(u64);
inline constexpr u64 half_bits = 32;
inline constexpr u64 low_half = bit(half_bits) - 1;
/// The place of a bit in a word takes this many bits.
inline constexpr u64 place_bits = 6;
inline constexpr u64 last_place = bit(place_bits) - 1;
/// Odd numbers with well-mixed bits.
inline constexpr u64 low_multiplier = 0x9E3779B1;
inline constexpr u64 high_multiplier = 0x85EBCA77;

inline namespace one_lane {

using lanes = u64;
inline lanes multiply_halves(lanes a, lanes b) { return (a & low_half) * (b & low_half); }
inline lanes add_halves(lanes a, lanes b) {
  return ((a + b) & low_half) | ((a >> half_bits) + (b >> half_bits)) << half_bits;
}

#define LZEND_KERNEL
#include "parse/leap/hashes.inc"
#undef LZEND_KERNEL

}  // namespace one_lane

const kernels& portable_kernels();

/// The fastest kernels that this processor can run.
const kernels& best_kernels();

}  // namespace lzend::detail
