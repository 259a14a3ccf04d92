// How phrases are coded: in groups, which are checked and decoded on their own, and segments of
// groups, which share their codes.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "format/block.hpp"
#include "format/phrase_frame.hpp"
#include "format/v1/prefix_code.hpp"

namespace lzend::detail::v1 {

inline constexpr u64 segment_groups = 512;
inline constexpr u64 segment_phrases = group_phrases * segment_groups;

/// Writes the blocks of a segment that follows `before` phrases of its frame.
void put_segment(block_writer& out, std::span<const frame_phrase> phrases, u64 before);

class segment {
 public:
  /// Reads the block of a segment that follows `before` phrases of its frame.
  void read(const block& head, u64 before, u64 limit);

  [[nodiscard]] u64 phrases() const { return phrases_; }
  [[nodiscard]] u64 groups() const { return starts_.size() - 1; }
  /// Where a group's block starts in the file, and its text in the segment's. Both take `groups()`.
  [[nodiscard]] u64 group_offset(u64 index) const { return starts_[index].offset; }
  [[nodiscard]] u64 text_start(u64 index) const { return starts_[index].text; }
  [[nodiscard]] u64 text_size() const { return starts_.back().text; }
  [[nodiscard]] u64 group_at(u64 position) const;

  void read_group(u64 index, const block& body, phrase_group& out) const;

 private:
  struct start {
    u64 offset;
    u64 text;
  };

  code_reader lengths_;
  code_reader distances_;
  code_reader bytes_;
  std::vector<start> starts_;
  u64 phrases_ = 0;
  u64 before_ = 0;
  u64 limit_ = 0;
};

}  // namespace lzend::detail::v1
