// How an archive of any version ends: a directory, whose last part is the members, and an end
// block.
#pragma once

#include <lzend/archive.hpp>

#include <vector>

#include "format/block.hpp"

namespace lzend::detail {

/// No file has a text as long as this.
inline constexpr u64 text_bound = bit(63);

/// The members of an archive that is being written.
class member_list {
 public:
  /// Throws `errc::bad_argument` if the sizes pass what a text can have.
  void add(std::string_view name, u64 size);
  [[nodiscard]] u64 size() const { return count_; }
  [[nodiscard]] u64 text_size() const { return named_; }

  /// What comes before some member: how many others, their text, and their entries' bytes.
  struct place {
    u64 count = 0;
    u64 text = 0;
    u64 byte = 0;
  };
  /// Gives the member at a place, and moves the place on.
  member next(place& at) const;

  /// Throws `errc::bad_argument` unless there is none, or they add up to `text_size`.
  void expect_cover(u64 text_size) const;
  /// Appends the members from a place on, with their count.
  void put_from(std::string& directory, const place& first) const;

 private:
  std::string entries_;
  u64 count_ = 0;
  u64 named_ = 0;
};

/// Reads those of a directory. The offsets count from the start of this archive's text. If other
/// members come first, `named` is their size. Without `keeps`, it only checks them.
std::vector<member> read_members(field_reader& directory, u64 text_size,
                                 std::optional<u64> named = std::nullopt, bool keeps = true);

/// About what a list of members takes in memory.
constexpr u64 memory_of_members(u64 count, u64 name_bytes) {
  return count * (sizeof(member) + 24) + name_bytes;
}

/// The last block. Its size is fixed, so a reader can find it, and from it the archive's start.
struct archive_end {
  static constexpr u64 size = block_overhead(block_kind::end) + 2 * sizeof(u64);

  u64 directory_position = 0;
  u64 archive_size = 0;

  [[nodiscard]] std::string payload() const;
  static archive_end read(field_reader fields);
};

void put_ending(block_writer& out, std::string_view directory,
                block_kind kind = block_kind::directory);

/// Takes the blocks of an ending as they go by.
class ending_reader {
 public:
  [[nodiscard]] bool begun() const { return offset_ != 0; }
  /// Returns true at the end block, once that has proved to fit the archive.
  bool take(const block& next, u64 archive_start);

  [[nodiscard]] bool is_coded() const { return kind_ == block_kind::coded_directory; }
  [[nodiscard]] field_reader directory() const { return {directory_, offset_}; }

 private:
  std::string directory_;
  u64 offset_ = 0;
  block_kind kind_ = block_kind::directory;
};

/// For a directory that does not say what the blocks before it do.
[[noreturn]] void throw_directory_differs(u64 offset);

}  // namespace lzend::detail
