// The blocks that describe an archive: its header, its frames' ends, its directory and its end.
#pragma once

#include <lzend/archive.hpp>

#include <vector>

#include "format/wire.hpp"

namespace lzend::detail {

struct archive_header {
  lzend::parsing parsing = lzend::parsing::greedy;
  u64 limit = no_limit;

  [[nodiscard]] std::string payload() const;
  static archive_header read(const block& from);
};

/// What a frame's end says, and the directory repeats.
struct frame_totals {
  u64 phrases = 0;
  u64 text_size = 0;
  u64 memory = 0;  // What the phrases take in a `phrase_store`.

  void count(u64 length);
  void put(std::string& out) const;
  static frame_totals read(field_reader& fields);
  bool operator==(const frame_totals&) const = default;
};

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

struct directory {
  std::vector<frame_entry> frames;
  std::vector<member> members;  // Their offsets count from the start of this archive's text.

  [[nodiscard]] u64 text_size() const;
  [[nodiscard]] std::string bytes() const;
  /// `position` is that of the directory in its archive, and `offset` that in the file.
  static directory read(std::string_view bytes, u64 position, u64 offset);
};

/// The last block. Its size is fixed, so a reader can find it, and from it the archive's start.
struct archive_end {
  static constexpr u64 size = block_overhead + 2 * sizeof(u64);

  u64 directory_position = 0;
  u64 archive_size = 0;

  [[nodiscard]] std::string payload() const;
  static archive_end read(const block& from);
};

}  // namespace lzend::detail
