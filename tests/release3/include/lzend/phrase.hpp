#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <string_view>

#include <lzend/export.hpp>

namespace lzend {

/// The source of a phrase that copies nothing.
inline constexpr std::uint64_t no_source = std::numeric_limits<std::uint64_t>::max();

/// The limit under which a phrase may have any length.
inline constexpr std::uint64_t no_limit = std::numeric_limits<std::uint64_t>::max();

/// A copy of the `length - 1` bytes that end where phrase `source` ends, and then `byte`.
struct phrase {
  /// Counts the explicit byte, so it is at least 1.
  std::uint64_t length = 1;
  /// Counted from 0 over the whole stream, across frames. `no_source` when `length` is 1.
  std::uint64_t source = no_source;
  unsigned char byte = 0;

  friend bool operator==(const phrase& a, const phrase& b) {
    return a.length == b.length && a.source == b.source && a.byte == b.byte;
  }
  friend bool operator!=(const phrase& a, const phrase& b) { return !(a == b); }
};

using phrase_callback = std::function<void(const phrase&)>;

/// Takes bytes in order. It reports failure by throwing.
using byte_callback = std::function<void(std::string_view)>;

/// Hears of something that went wrong, after which the work goes on.
using warning_callback = std::function<void(const std::string&)>;

/// How the phrases were chosen. Decoding does not depend on it.
enum class parsing {
  greedy,   ///< The LZ-End parsing of each frame, under the limit.
  fast,     ///< Valid phrases that may be shorter than the greedy ones.
  unknown,  ///< Taken from a source that does not say.
  packed,   ///< That of the levels: long copies only, and every other byte a phrase of its own.
};

/// What has been written or read of a parsing so far.
struct phrase_tally {
  std::uint64_t phrases = 0;
  std::uint64_t longest_phrase = 0;
  std::uint64_t frame_breaks = 0;
};

/// Receives a parsing. A parsing is a series of frames; no phrase copies from another frame.
class LZEND_API phrase_handler {
 public:
  virtual ~phrase_handler() = default;

  virtual void on_phrase(const phrase& next) = 0;

  /// The text that the phrases stand for, in order, in pieces of any size. It may run ahead of the
  /// phrases or behind them, but is level with them at a frame break and at the end.
  virtual void on_text(std::string_view /*text*/) {}

  /// Comes between the last phrase of one frame and the first of the next.
  virtual void on_frame_break() {}

  /// A parser calls these before and after each stream. With the first, it vouches that the phrases
  /// between them are of this kind under this limit, count their sources from 0, and spell the
  /// text.
  virtual void on_parsing_begin(lzend::parsing /*kind*/, std::uint64_t /*limit*/) {}
  virtual void on_parsing_end() {}
};

}  // namespace lzend
