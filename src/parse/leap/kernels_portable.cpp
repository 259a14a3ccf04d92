#include <algorithm>

#include "parse/leap/kernels.hpp"

namespace lzend::detail {
namespace {

#define LZEND_KERNEL
using lanes = u64;
constexpr u64 lane_count = 1;

lanes lane_numbers() { return 0; }
lanes words_at(const u8* text) { return load_word(text); }
lanes multiply(lanes a, lanes b) { return (a & low_half) * (b & low_half); }
lanes add_halves(lanes a, lanes b) { return ((a + b) & low_half) | ((a >> 32) + (b >> 32)) << 32; }
u64 passing(lanes words, lanes bits) { return (~words & bits) == 0 ? 1 : 0; }
lanes gather(const u64* words, const u64* indices) { return words[*indices]; }

#include "parse/leap/kernels.inc"

}  // namespace

const kernels& portable_kernels() { return these_kernels; }

}  // namespace lzend::detail
