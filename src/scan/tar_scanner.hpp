#pragma once

#include <lzend/entry.hpp>

#include "base/bits.hpp"

namespace lzend::detail {

/// Reads the headers of a tar file as its bytes pass: v7, ustar, GNU and pax, as GNU tar does when
/// it extracts with -i. Offsets count from the tar's start, and a hard link has only the name of
/// its target.
///
/// The entries mean nothing unless `finish` says that it was a tar.
class tar_scanner {
 public:
  static constexpr u64 block = 512;
  /// Ends the name of a file that the tar holds only a part of.
  static constexpr std::string_view part_suffix = ".part";

  explicit tar_scanner(entry_callback on_entry) : on_entry_(std::move(on_entry)) {}

  /// The position of the next byte that it needs, or nothing if it needs no more.
  [[nodiscard]] std::optional<u64> wanted() const;
  /// `bytes` lie at `position`, which is not beyond `wanted()`.
  void feed(u64 position, std::string_view bytes);

  struct verdict {
    bool is_tar = false;
    /// Whether every release reads it alike, and nothing needs saying. A catalogue lists no other.
    bool is_usual = false;
    /// Whether a file is there only in part. If that is the last, its size passes the tar's end.
    bool is_partial = false;
    /// What a user should hear, if it began as a tar.
    std::string flaw = {};
  };
  /// Comes once it has had what it wanted of `size` bytes.
  [[nodiscard]] verdict finish(u64 size) const;
  /// Whether it has met what version 2.1 read in another way.
  [[nodiscard]] bool is_odd() const { return is_odd_; }

 private:
  enum class part {
    header,
    long_name,
    long_link,
    pax,
    global_pax,
    old_sparse_map,
    sparse_map,
    padding,
    ended,
    invalid,
  };

  /// What the headers before an entry's own have said.
  struct overrides {
    std::optional<std::string> name;
    std::optional<std::string> sparse_name;
    /// Of the file that a later volume goes on with.
    std::optional<std::string> continued_name;
    std::optional<std::string> link;
    std::optional<u64> size;
    std::optional<u64> sparse_size;
    std::optional<std::pair<std::int64_t, u32>> time;
    std::vector<extent> data;
    bool map_in_data = false;
  };

  // Each of these is false if the bytes are no tar.
  bool take(std::string_view bytes);
  bool take_header(std::string_view header);
  bool take_entry(std::string_view header, u64 size);
  bool take_old_sparse_map(std::string_view pairs, bool continues);
  bool take_sparse_map(std::string_view lines);
  bool end_entry();
  static bool take_pax(std::string_view records, overrides& into);
  static bool take_pax_record(std::string_view key, std::string_view value, overrides& into);

  void expect(part next, u64 position, u64 size = block);

  entry_callback on_entry_;
  part part_ = part::header;
  u64 start_ = 0;  // Of the part that is being gathered.
  u64 size_ = block;
  std::string gathered_;
  std::optional<std::string> long_name_;
  std::optional<std::string> long_link_;
  bool has_pax_ = false;
  bool has_global_ = false;
  overrides global_;
  overrides next_;
  entry entry_;
  u64 stored_ = 0;  // How many bytes of the tar follow the entry's headers.
  std::vector<u64> map_numbers_;
  std::string map_rest_;
  u64 entries_ = 0;
  u64 end_ = 0;      // Of the last entry, with its padding.
  u64 claimed_ = 0;  // The size in the header of the last entry, if its type has no data.
  bool is_odd_ = false;
  bool is_continued_ = false;  // From an earlier volume.
  bool has_inner_end_ = false;
};

}  // namespace lzend::detail
