// A block that tells where in the archive it stands, and notes the members that end soon after it.
// Marks let a damaged archive be read without its directory, and spare a coded directory the names.
#pragma once

#include <lzend/entry.hpp>

#include <optional>

#include "format/ending.hpp"
#include "format/v2/column.hpp"

namespace lzend::detail {

/// How far an archive has come at some block.
struct archive_progress {
  u64 frames = 0;        // That have ended.
  u64 earlier_text = 0;  // Of those frames.
  u64 held_literals = 0;
  u64 used_literals = 0;
  u64 inner_text = 0;
  u64 outer_text = 0;
};

/// The first `count` members of an archive, which have `size` bytes together.
struct member_prefix {
  u64 count = 0;
  u64 size = 0;
  bool operator==(const member_prefix&) const = default;
};

struct mark {
  static constexpr u64 most_members = bit(16);
  static constexpr u64 most_name_bytes = bit(22);
  static constexpr std::string_view tag = "mark";

  u64 position = 0;
  archive_progress progress;
  /// It notes the members that lie between these two.
  member_prefix before;
  member_prefix after;
  u64 name_bytes = 0;
  /// What follows these fields in the payload.
  field_reader coded_members{{}, 0};

  /// Nothing for a block that is no mark: another program may have used its letter.
  static std::optional<mark> of(const block& from);
  /// The offsets count from the start of the archive's text.
  void append_members(std::vector<member>& out) const;
  /// The same without holding them all. It throws if they do not decode.
  void visit_members(const std::function<void(const std::string& name, extent text)>& take) const;

  /// Checks that the payload decodes to these members.
  static std::string payload(u64 position, const archive_progress& progress, member_prefix before,
                             std::span<const member> members, column_coder& coder);
};

}  // namespace lzend::detail
