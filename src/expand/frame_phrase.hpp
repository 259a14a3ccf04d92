#pragma once

#include <lzend/phrase.hpp>

#include "base/bits.hpp"

namespace lzend::detail {

/// Inside the library a frame's phrases count from 1, and 0 is the empty text before them.
using phrase_id = u32;

/// A phrase of one frame. `source` is 0 when `length` is 1.
struct frame_phrase {
  u64 length;
  phrase_id source;
  u8 byte;

  /// As a user sees it, if `before` phrases come before its frame.
  [[nodiscard]] phrase in_stream(u64 before) const {
    return {length, source == 0 ? no_source : before + source - 1, byte};
  }
};

}  // namespace lzend::detail
