#pragma once

#include <string_view>

#include "expand/sequence.hpp"

namespace lzend::detail {

/// The blocks of a frame, wherever they lie. Each kind is numbered from 0.
///
/// A result lasts until the next call of the same function. It is empty if the block was not kept.
class frame_source {
 public:
  virtual ~frame_source() = default;

  virtual std::string_view literals(u64 block) = 0;
  /// An extra sequence at the end tells where the last real one ends.
  virtual std::span<const placed_sequence> sequences(u64 group) = 0;
};

}  // namespace lzend::detail
