// The loops over every byte, in a plain form and with vector instructions. Both give the same.
#pragma once

#include "base/bits.hpp"

namespace lzend::detail {

inline constexpr u64 agreement_overread = 32;

struct packed_kernels {
  /// Bit i says whether the 8 bytes from `text + i` on have a hash, from 0 to 255, below `bound`.
  /// It reads 71 bytes.
  u64 (*anchors)(const u8* text, u8 bound);
  /// How many bytes are equal from `a` and `b` on, up to `most`.
  u64 (*equal_after)(const u8* a, const u8* b, u64 most);
  /// The same for the bytes before `a` and `b`.
  u64 (*equal_before)(const u8* a, const u8* b, u64 most);
  /// The first of `span` places from which `least` bytes are equal, or else `span`. `least` is from
  /// 8 to 16. It reads up to `agreement_overread` bytes beyond the span.
  u64 (*first_agreement)(const u8* a, const u8* b, u64 span, u64 least);
};

/// The quickest that the processor has, or without `vectors` the plain ones.
const packed_kernels& choose_packed_kernels(bool vectors);

}  // namespace lzend::detail
