#pragma once

#include <lzend/parser.hpp>

#include "base/bits.hpp"

namespace lzend::detail {

/// All that a level decides.
struct level_settings {
  /// Whether literals go to LZMA2 rather than to Zstandard.
  bool lzma;
  /// That coder's own level.
  int effort;
  /// Larger blocks of literals code smaller, and make a short read slower.
  u64 block;
  /// As in `thresholds`. A stronger coder makes more of what is left to it.
  u64 near;
  /// Whether each stream of a group is coded in several ways, to keep the smallest.
  bool thorough;
  bool extreme = false;
};

/// Throws `errc::bad_argument` unless the options name a level, and go with one.
level_settings settings_of(const parser_options& options);

}  // namespace lzend::detail
