#pragma once

#include <exception>
#include <vector>

#include "format/packed.hpp"

namespace lzend::detail {

/// A stretch of a frame's text.
struct frame_window {
  /// In the mask, for a byte that damage has taken. No layout makes this value or changes it.
  static constexpr u8 lost = 0xFF;

  u64 start = 0;
  byte_buffer text;
  /// Empty, unless the frame is damaged. Then it has a byte for each of the text.
  byte_buffer mask;
  /// The first fault that was met, if any.
  std::exception_ptr damage;

  [[nodiscard]] u64 end() const { return start + text.view().size(); }
};

using window_handle = std::shared_ptr<const frame_window>;

/// Reads any part of those frames of a file that have one format. Once the archives have been
/// added, all functions are safe from many threads.
class frame_reader {
 public:
  /// A window that is made for one read alone has no more than this.
  static constexpr u64 narrow_window = 256 * kibibyte;

  virtual ~frame_reader() = default;

  /// Takes in one more of the file's archives. Its frames are numbered on.
  virtual archive_facts add(const archive_place& place) = 0;

  /// A window that holds the byte at `offset`. The caller wants `wanted` bytes from there on now,
  /// and `planned` in all, which lie in the frame. It has let go of its last window.
  virtual window_handle window(u64 frame, u64 offset, u64 wanted, u64 planned) = 0;

  /// The hashes of a frame's text that can be read, with their ends in the frame.
  virtual std::vector<text_check> checks(u64 /*frame*/) { return {}; }

  /// Some of a frame's phrases from number `first` on. `before` phrases come before the frame.
  virtual std::vector<phrase> phrases(u64 frame, u64 first, u64 before) = 0;

  /// Brings all frames into memory. The caller has seen that they fit.
  virtual void load_all() = 0;
  /// Gives back the memory of what has been loaded.
  virtual void unload() = 0;
  /// Leaves this much of its budget to others from now on, as far as it can.
  virtual void set_aside(u64 /*bytes*/) {}
  /// The budget below which some short read is refused.
  [[nodiscard]] virtual u64 least_memory() const { return 0; }
};

}  // namespace lzend::detail
