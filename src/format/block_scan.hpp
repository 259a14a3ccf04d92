// Finds the sound blocks of a damaged file, with no help from a header, a directory or an end.
//
// A block's checksum is seeded with its position in its archive, so a block is known to be sound
// only once that archive's start is known. After a bad stretch, the scan tries every offset with
// the start that it had. If bytes are missing, or another archive has begun, the start is a
// different one. A signature, a mark or an end block then tells it. That may be the block of an
// archive which is stored as text; it shows when the outer archive goes on behind it.
#pragma once

#include "format/survey.hpp"

namespace lzend::detail {

struct found_block {
  u64 offset;    // In the file.
  u64 position;  // In its archive, as it was written.
  u64 size;
  block_kind kind;
};

/// What is left of one archive. Its blocks are in order.
struct found_archive {
  file_format version = file_format::version_2;
  std::vector<found_block> blocks;

  /// Null if that block is lost.
  [[nodiscard]] const found_block* at(u64 position) const;
  /// The payload lies in `buffer`.
  block read(const storage& file, const found_block& found, std::string& buffer) const;
  /// The directory's blocks, joined, with the start of the archive as they have it. Nothing if none
  /// is left.
  [[nodiscard]] std::optional<std::pair<ending_reader, u64>> ending(const storage& file) const;
};

/// It takes time in proportion to the file's size, whatever the bytes.
std::vector<found_archive> scan_blocks(const storage& file);

}  // namespace lzend::detail
