#include <algorithm>

#include "parse/leap/kernels.hpp"

namespace lzend::detail {
namespace {
namespace portable_lanes {

constexpr u64 lane_count = 1;

lanes lane_numbers() { return 0; }
lanes words_at(const u8* text) { return load_word(text); }
u64 passing(lanes words, lanes bits) { return (~words & bits) == 0 ? 1 : 0; }
lanes gather(const u64* words, const u64* indices) { return words[*indices]; }

#define LZEND_KERNEL
#include "parse/leap/kernels.inc"
#undef LZEND_KERNEL

}  // namespace portable_lanes
}  // namespace

const kernels& portable_kernels() { return portable_lanes::these_kernels; }

}  // namespace lzend::detail
