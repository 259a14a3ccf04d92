#pragma once

#include <exception>
#include <vector>

#include "format/packed.hpp"

namespace lzend::detail {

/// A stretch of a frame's text, held in memory.
struct frame_window {
  /// The mask's value for a byte that damage has taken. No layout makes this value or changes it.
  static constexpr u8 lost = 0xFF;

  u64 start = 0;
  byte_buffer text;
  /// Empty, unless the frame is damaged. Then it has a byte for each byte of the text.
  byte_buffer mask;
  /// The first fault that was met while the window was filled, if any.
  std::exception_ptr damage;

  [[nodiscard]] u64 end() const { return start + text.view().size(); }
  [[nodiscard]] bool holds(u64 offset) const { return offset >= start && offset < end(); }
};

using window_handle = std::shared_ptr<const frame_window>;

/// Reads any part of some frames, which it numbers from 0. Once the frames have been added, all
/// functions are safe from many threads.
class frame_reader {
 public:
  /// A window that is made for one read alone has no more bytes than this.
  static constexpr u64 narrow_window = 256 * kibibyte;

  virtual ~frame_reader() = default;

  /// Returns a window that holds the byte at `offset` of a frame. From there on, the caller wants
  /// `wanted` bytes now, and plans to read `planned` bytes in all. Both counts stay in the frame.
  /// The caller must have let go of its last window, whose memory this may use again.
  virtual window_handle window(u64 frame, u64 offset, u64 wanted, u64 planned) = 0;

  /// The hashes of a frame's text, but for those that lie in damaged blocks. Each covers the text
  /// from the end of the one before it to its own end, which counts from the frame's start.
  virtual std::vector<text_check> checks(u64 frame) = 0;

  /// Returns one or more of a frame's phrases, from its phrase number `first` on. Their sources
  /// count from the start of the file, which has `before` phrases before this frame.
  virtual std::vector<phrase> phrases(u64 frame, u64 first, u64 before) = 0;

  /// Brings all frames into memory. The caller has made sure that they fit.
  virtual void load_all() = 0;
  /// Gives back the memory of all that has been loaded.
  virtual void unload() = 0;
  /// From now on, leaves this much of its budget to others, as far as it can.
  virtual void set_aside(u64 bytes) = 0;
  /// The budget below which some short read would be refused.
  [[nodiscard]] virtual u64 least_memory() const { return 0; }
};

}  // namespace lzend::detail
