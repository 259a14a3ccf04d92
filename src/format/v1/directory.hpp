// The blocks that describe an archive of version 1: its header, its frames' ends and its directory.
#pragma once

#include <vector>

#include "format/ending.hpp"
#include "format/phrase_frame.hpp"

namespace lzend::detail::v1 {

struct header {
  lzend::parsing parsing = lzend::parsing::greedy;
  u64 limit = no_limit;

  [[nodiscard]] std::string payload() const;
  static header read(const block& from);
};

void put_totals(std::string& out, const frame_totals& totals);
frame_totals read_totals(field_reader& fields);
/// The hash of the text that the end of a frame states.
u64 hash_in(const block& frame_end);

struct segment_entry {
  u64 position;    // Of its block, in the archive.
  u64 text_start;  // In its frame.
  bool operator==(const segment_entry&) const = default;
};

struct frame_entry {
  frame_totals totals;
  std::vector<segment_entry> segments;
  bool operator==(const frame_entry&) const = default;
};

std::string directory_bytes(const std::vector<frame_entry>& frames, const member_list& members);

struct directory {
  std::vector<frame_entry> frames;
  std::vector<member> members;

  static directory read(field_reader fields, u64 archive_start, bool with_members = true);
};

}  // namespace lzend::detail::v1
