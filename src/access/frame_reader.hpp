#pragma once

#include <span>
#include <vector>

#include "format/survey.hpp"

namespace lzend::detail {

/// Reads any part of those frames of a file that have one format. Once the archives have been
/// added, all functions are safe from many threads.
class frame_reader {
 public:
  virtual ~frame_reader() = default;

  /// Takes in one more of the file's archives. Its frames are numbered on.
  virtual archive_facts add(const archive_place& place) = 0;

  /// The range lies in the frame. It is the start of `planned` bytes that the caller will read.
  virtual void read(u64 frame, u64 offset, std::span<u8> out, u64 planned) = 0;

  /// Some of a frame's phrases from number `first` on. `before` phrases come before the frame.
  virtual std::vector<phrase> phrases(u64 frame, u64 first, u64 before) = 0;

  /// Brings all frames into memory. The caller has seen that they fit.
  virtual void load_all() = 0;
  /// Gives back the memory of what has been loaded.
  virtual void unload() = 0;
};

}  // namespace lzend::detail
