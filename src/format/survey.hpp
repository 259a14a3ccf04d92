// Finds the archives in a file that can seek, and reads the parts that all versions share.
#pragma once

#include <functional>
#include <vector>

#include "format/base_link.hpp"
#include "format/ending.hpp"
#include "format/file_bytes.hpp"
#include "format/recipe_blocks.hpp"

namespace lzend::detail {

/// A whole archive, or a file of the Toolkit, at [start, end) of its file.
struct archive_place : archive_origin {
  u64 end = 0;
  u64 directory_position = 0;
};

/// An archive that breaks off, behind `whole_before` whole ones.
struct tear {
  u64 offset;
  u64 whole_before;
  /// Whether it ends the file, and is what an append in place may leave.
  bool is_append = false;
};

data_error tear_error(const tear& torn);

struct file_survey {
  std::vector<archive_place> archives;
  std::optional<tear> torn;
  /// How many more archives there are than it was to list.
  u64 left_out = 0;
};

/// Throws unless the file starts with a whole archive. Zeros after an archive are skipped.
file_survey survey(const storage& file, u64 most = no_limit);

/// Where the zeros that end at `end` start.
u64 zeros_before(const storage& file, u64 end);
/// Where the zeros that start at `from` end, up to `end`.
u64 zeros_after(const storage& file, u64 from, u64 end);

/// Reads the block at `offset`, which must end by `end`. Its payload lies in `buffer`.
block read_block(const storage& file, u64 offset, const archive_origin& origin, std::string& buffer,
                 u64 end = no_limit);

ending_reader read_ending(const storage& file, const archive_place& place);

/// The archive whose end block ends at `end`, if that block is whole and right. Its version is left
/// for the caller to find.
std::optional<archive_place> end_block_before(const storage& file, u64 end);

/// The size of the archive that these bytes end, if they are a sound end block.
std::optional<u64> size_by_end_block(std::string_view bytes);

/// Compares every block of an archive with its checksum, and passes it on.
void visit_blocks(const storage& file, const archive_place& place,
                  const std::function<void(const block&)>& take);

/// A frame as a directory tells of it.
struct frame_facts {
  u64 text_size;
  u64 phrases;
  u64 memory;  // The budget that decoding it needs.
  /// Where some of its blocks end in the file, whose checksums tell its text from any other.
  std::vector<u64> telling_ends = {};
  /// Whether it is only more of the frame before it. `memory` is then for all of that.
  bool extends = false;
};

/// What an archive's header and directory say, whatever its format.
struct archive_facts {
  lzend::parsing parsing = lzend::parsing::unknown;
  u64 limit = no_limit;
  int level = 0;
  bool unwrapped = false;
  // With the level, what the archive was started with.
  bool extreme = false;
  bool may_unwrap = true;
  std::vector<frame_facts> frames = {};
  std::vector<member> members = {};
  /// Set for an increment.
  std::optional<base_link> base = std::nullopt;
  recipe_blocks recipes = {};
};

}  // namespace lzend::detail
