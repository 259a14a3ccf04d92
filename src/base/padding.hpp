#pragma once

#include <string_view>

#include "base/bits.hpp"

namespace lzend::detail {

/// Whether a sample of `text` is mostly runs of a filler, like the gaps of an alignment. Zeros do
/// not count, since they pad the files of a tar whatever those hold.
inline bool is_padded(std::string_view text) {
  constexpr u64 most_samples = 4096;
  const u64 step = text.size() / most_samples | 1;
  u64 samples = 0;
  u64 repeats = 0;
  for (u64 at = 1; at < text.size(); at += step, ++samples) {
    repeats += static_cast<u64>(text[at] == text[at - 1] && text[at] != 0);
  }
  return repeats * 2 > samples;
}

}  // namespace lzend::detail
