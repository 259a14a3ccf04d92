// The blocks that describe an archive of version 2: its header and its directory.
#pragma once

#include "base/byte_buffer.hpp"
#include "format/survey.hpp"
#include "format/v2/group.hpp"
#include "format/v2/mark.hpp"

namespace lzend::detail {

/// The options that the archive was started with. Only `limit`, `base` and `has_originals` bind a
/// reader.
struct packed_header {
  u64 limit = no_limit;
  int level = 1;
  bool extreme = false;
  bool unwrap = true;
  /// Set for an increment. Its name comes from the block behind the header.
  std::optional<base_link> base = std::nullopt;
  /// Whether it may have any. Releases that would drop them refuse this.
  bool has_originals = false;

  [[nodiscard]] std::string payload() const;
  [[nodiscard]] archive_facts facts() const;
  static packed_header read(const block& from);
  static packed_header read(const storage& file, const archive_place& place);
};

/// A block of literals or of sequences.
struct block_entry {
  u64 position;  // In the archive.
  u64 size;
  block_totals totals;

  [[nodiscard]] block_kind kind() const { return totals.kind(); }
  /// The most that decoding it takes, with its payload and its result.
  [[nodiscard]] u64 decode_memory() const;
  /// What the first fields of such a block claim.
  static block_entry of(const block& from, const archive_origin& origin);
  bool operator==(const block_entry&) const = default;
};

/// What the most demanding blocks of a frame take.
struct block_needs {
  /// What a decoder holds at most for one block of literals, and for one group.
  u64 block_memory = 1;
  u64 group_memory = 0;
  /// The most bytes that a block has in the file.
  u64 largest_block = 0;

  void allow_for(const block_entry& next);
  /// The budget in which a decoder holds a whole frame of such blocks.
  [[nodiscard]] u64 decode_memory(u64 literals, const block_totals& groups) const;
  bool operator==(const block_needs&) const = default;
};

/// The blocks of a frame, in their order.
class frame_entry {
 public:
  /// Throws, for the block at `offset` of the file, if it cannot come next.
  void add(const block_entry& next, u64 offset);
  /// Allows for decoding a block as the file has it. That is more than the frame has of it, where
  /// an increment goes on from its middle.
  void allow_for(const block_entry& stored) { needs_.allow_for(stored); }
  /// Throws unless the frame may end here.
  void expect_whole(u64 offset) const;

  [[nodiscard]] const std::vector<block_entry>& blocks() const { return blocks_; }
  /// Of its groups.
  [[nodiscard]] const block_totals& totals() const { return totals_; }
  [[nodiscard]] u64 literals() const { return literals_; }

  /// The budget in which a decoder holds the whole frame, and its share for each block of literals
  /// or group that is in work.
  [[nodiscard]] u64 decode_memory() const { return needs_.decode_memory(literals_, totals_); }
  [[nodiscard]] u64 block_memory() const { return needs_.block_memory; }
  [[nodiscard]] u64 group_memory() const { return needs_.group_memory; }
  [[nodiscard]] u64 largest_block() const { return needs_.largest_block; }
  /// A decoder's ring is no smaller.
  static constexpr u64 smallest_ring = mebibyte;

  bool operator==(const frame_entry&) const = default;

 private:
  std::vector<block_entry> blocks_;
  block_totals totals_;
  u64 literals_ = 0;
  block_needs needs_;
};

/// The first members of an archive, and the positions of the marks that note them.
struct noted_members {
  member_prefix prefix;
  std::vector<u64> marks;

  void put(std::string& directory) const;
};

struct packed_directory {
  std::vector<frame_entry> frames;
  noted_members noted;
  /// Those that follow the noted ones.
  std::vector<member> members;
  recipe_blocks recipes;

  /// Throws unless it fits the header. An increment has exactly one.
  void expect_fits(const packed_header& head, u64 offset) const;

  /// The part of a directory that lists the frames.
  static std::string frame_bytes(const std::vector<frame_entry>& frames, bool coded);
  static packed_directory read(const ending_reader& ending, u64 archive_start,
                               bool with_members = true);

  /// Puts the noted members before the others. Throws `memory_error` if they take more than
  /// `memory`.
  void fetch_noted(const storage& file, const archive_place& place, u64 memory);
};

}  // namespace lzend::detail
