#pragma once

#include <string_view>

#include "base/bits.hpp"

namespace lzend::detail {

/// From which lengths on a copy takes fewer bits than its bytes would as literals.
struct thresholds {
  /// At a new distance.
  u64 far;
  /// The same, if the source is in the current block of literals, whose coder finds it too.
  u64 near;
  /// At a recent distance.
  u64 repeat;
  /// For a piece of a match that had to be cut at a literal.
  u64 piece;
  /// How many positions in 256 are anchors. More find shorter copies, for time and memory.
  u8 density;
};

/// Those for text like `sample`: DNA, machine code or anything else. The rest is the level's.
thresholds thresholds_for(std::string_view sample, u64 near, bool lzma);

}  // namespace lzend::detail
