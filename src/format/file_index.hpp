// Reading any group of phrases from a file of either format.
#pragma once

#include <memory>

#include "format/directory.hpp"
#include "format/input_file.hpp"
#include "format/segment.hpp"

namespace lzend::detail {

struct frame_place {
  frame_totals totals;
  u64 text_start;    // In the whole text.
  u64 first_phrase;  // Among all phrases.
};

/// Only `info` and `frames` are safe from many threads.
class file_index {
 public:
  virtual ~file_index() = default;

  [[nodiscard]] const archive_info& info() const { return info_; }
  [[nodiscard]] const std::vector<frame_place>& frames() const { return frames_; }

  /// The number of the group that holds a position of a frame's text.
  virtual u64 group_at(u64 frame, u64 position) = 0;
  /// Returns where the group's text starts in the frame's.
  virtual u64 read_group(u64 frame, u64 group, phrase_group& out) = 0;

 protected:
  void add_frame(const frame_totals& totals) {
    frames_.push_back({totals, info_.text_size, info_.phrases});
    info_.text_size += totals.text_size;
    info_.phrases += totals.phrases;
    info_.frames += 1;
    info_.decode_memory = std::max(info_.decode_memory, phrase_store::budget_for(totals.memory));
  }

  archive_info info_;

 private:
  std::vector<frame_place> frames_;
};

std::unique_ptr<file_index> make_archive_index(input_file& file);

}  // namespace lzend::detail
