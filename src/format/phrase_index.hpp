#pragma once

#include <memory>

#include "format/phrase_frame.hpp"
#include "format/survey.hpp"

namespace lzend::detail {

/// Reads any group of phrases from a file.
class phrase_index {
 public:
  virtual ~phrase_index() = default;

  /// Takes in one more of the file's archives. Its frames are numbered on, and are left out of the
  /// result.
  virtual archive_facts add(const archive_place& place) = 0;
  [[nodiscard]] const std::vector<frame_totals>& frames() const { return frames_; }

  /// The number of the group that holds a position of a frame's text.
  virtual u64 group_at(u64 frame, u64 position) = 0;
  /// Returns where the group's text starts in the frame's.
  virtual u64 read_group(u64 frame, u64 group, phrase_group& out) = 0;
  /// The hash of a frame's text, if the format has one.
  virtual std::optional<u64> hash_of(u64 /*frame*/) { return std::nullopt; }

 protected:
  std::vector<frame_totals> frames_;
};

}  // namespace lzend::detail
