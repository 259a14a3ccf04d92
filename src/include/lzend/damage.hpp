// What a damaged archive has lost, and a sound archive of what it has not.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <lzend/archive.hpp>
#include <lzend/contents.hpp>
#include <lzend/export.hpp>

namespace lzend {

struct damaged_member {
  /// Its number in the `contents`.
  std::size_t member = 0;
  /// The bytes that are lost, counted from the member's start.
  std::vector<extent> holes;
  /// Whether more of it is missing behind its end.
  bool is_cut = false;
  /// If it is a tar whose entries are known: the paths inside it of those that have holes.
  std::vector<std::string> files;
};

struct damage_report {
  /// The members that are not listed here are whole.
  std::vector<damaged_member> members;
  /// Whether text may be missing of which not even a name or a size is left.
  bool is_cut = false;
};

/// Reads all the text of what `archive::recover` has opened. A byte is lost if a block that it
/// needs is, or if a stretch that has lost no block differs from its hash. The holes
/// count against the archive's budget.
LZEND_API damage_report find_damage(const contents& left);

/// Whether a recovered archive may have had members whose names are lost.
LZEND_API bool has_lost_names(const archive& left);

/// Throws `errc::damaged` if a range overlaps a stretch that `find_damage` would call lost for its
/// hash. A hash covers a frame, or what one append has added to it, so this reads all of that. The
/// verdicts are kept for later calls.
LZEND_API void check_hashes(const archive& source, extent range);

/// The name that `salvage` gives a member with holes is its own with this behind it.
inline constexpr const char* damaged_suffix = ".damaged";

/// Writes a sound archive of all members, with zeros in the holes of `damage`, and no other byte
/// changed. Without `parse_again`, it has the parsing and the level of the old one. Its parser
/// takes as much memory as the old one's budget, unless `parse_again` says otherwise.
LZEND_API void salvage(const contents& left, const damage_report& damage,
                       const byte_callback& output, const rewrite_options& options = {});
LZEND_API void salvage_with(const contents& left, const damage_report& damage,
                            const byte_callback& output, const rewrite_options& options,
                            const extra_options& extra);

}  // namespace lzend
