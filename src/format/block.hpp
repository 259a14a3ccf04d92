// The blocks that archives of every version are made of, as lzend(5) specifies them.
#pragma once

#include <lzend/phrase.hpp>

#include "format/fields.hpp"
#include "format/signature.hpp"

namespace lzend::detail {

enum class block_kind : u8 {
  header = 'H',
  frame_end = 'F',
  directory = 'D',
  end = 'E',
  // Version 1.
  segment = 'S',
  group = 'G',
  // Version 2, which also has skippable blocks.
  literals = 'L',
  sequences = 'Q',
  changed_sequences = 'T',
  coded_directory = 'X',
  // These are among the skippable ones.
  base = 'b',
  catalogue = 'c',
  held_ends = 'e',
  mark = 'm',
  originals = 'o',
  recipes = 'r',
  locator = 'z',
};

constexpr bool is_skippable(block_kind kind) {
  return static_cast<char>(kind) >= 'a' && static_cast<char>(kind) <= 'z';
}

constexpr bool is_group(block_kind kind) {
  return kind == block_kind::sequences || kind == block_kind::changed_sequences;
}
constexpr bool is_directory(block_kind kind) {
  return kind == block_kind::directory || kind == block_kind::coded_directory;
}

/// The kind and the size. Kinds that may be large have a wider size.
constexpr u64 block_head_size(block_kind kind) {
  return kind == block_kind::literals || is_group(kind) || is_skippable(kind) ? 5 : 3;
}
inline constexpr u64 block_check_size = 4;
constexpr u64 block_overhead(block_kind kind) { return block_head_size(kind) + block_check_size; }

/// No block is shorter, and this much of one tells its size.
inline constexpr u64 block_start_size = 5;
inline constexpr u64 largest_short_payload = 0xFFFF;
inline constexpr u64 largest_long_payload = bit(27);

/// Where an archive lies in its file, which is all that its blocks need to be read.
struct archive_origin {
  u64 start = 0;
  file_format version = file_format::version_1;
};

/// A block whose checksum has held.
struct block {
  block_kind kind;
  std::string_view payload;
  u64 offset;  // In the file.

  [[nodiscard]] u64 size() const { return payload.size() + block_overhead(kind); }
  /// The fields of a block that must be of kind `wanted`.
  [[nodiscard]] field_reader fields(block_kind wanted) const;
};

/// `position` counts from the start of the block's archive. It seeds the checksum, so that a block
/// holds only in its own place.
void put_block(std::string& out, block_kind kind, std::string_view payload, u64 position);

bool version_has(file_format version, block_kind kind);

/// The whole size of the block that begins with `start`, at `offset` of the file. Refuses a kind
/// that the version does not have.
u64 block_size(std::string_view start, u64 offset, file_format version);

/// `bytes` is exactly one block, at `offset` of the file.
block open_block(std::string_view bytes, u64 offset, const archive_origin& origin);

/// Whether the checksum of `bytes`, which are exactly one block, holds at this position.
bool is_sealed(std::string_view bytes, u64 position);

/// The checksum of the block that `bytes` end with.
inline u32 checksum_at_end(std::string_view bytes) {
  return static_cast<u32>(get_fixed(bytes.substr(bytes.size() - block_check_size)));
}

/// Appends the blocks of one archive to a buffer, which its owner empties.
class block_writer {
 public:
  /// The archive has `position` bytes already. If that is 0, the signature comes first.
  block_writer(std::string& out, file_format version, u64 position = 0);

  [[nodiscard]] u64 position() const { return position_; }
  void put(block_kind kind, std::string_view payload);

 private:
  std::string& out_;
  u64 position_;
};

}  // namespace lzend::detail
