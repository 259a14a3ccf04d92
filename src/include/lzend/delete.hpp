#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <lzend/archive.hpp>
#include <lzend/export.hpp>
#include <lzend/file.hpp>

namespace lzend {

struct delete_options {
  /// The budget for decoding and parsing together; 0 is `default_memory_budget()`.
  std::uint64_t memory = 0;
  unsigned threads = 0;
  /// Finds the members that would go, and changes nothing.
  bool dry_run = false;
  temporary_callback on_temporary = nullptr;
  /// Hears how many more bytes of text have been read, and what has been written of the archive
  /// that is in work.
  std::function<void(std::uint64_t, const phrase_tally&)> on_progress = nullptr;
  /// Hears if the new file is in place, but could not be synced there.
  warning_callback on_warning = nullptr;
};

/// Removes the members that the patterns match, as for a `selection`, from an archive in a file,
/// and returns them. If a pattern matches none, or is the name of several, that is
/// `errc::unknown_member`, and nothing changes. A leading slash matches only a name that has one,
/// and a pattern for the whole tree, such as "/" or ".", is `errc::bad_argument`. The exact name of
/// an original stands for its member.
///
/// The rest is parsed again, so nothing stays that only those members held. That is done with the
/// archive's own options, at the highest level that its blocks show. Of concatenated archives,
/// those that lose no member are copied. The file is replaced as by an `archive_appender`. A budget
/// in which the archive would grow is a `memory_error`.
///
/// A base and its increments in the file become one archive, unless only the last ones go, and
/// wholly. Increments in other files lose a base that is parsed again.
LZEND_API std::vector<member> delete_members(const std::string& path,
                                             const std::vector<std::string>& patterns,
                                             const delete_options& options = {});

/// The same with another parsing, whose `memory` and `threads` are not used. Concatenated archives
/// become one.
LZEND_API std::vector<member> delete_and_convert(const std::string& path,
                                                 const std::vector<std::string>& patterns,
                                                 const delete_options& options,
                                                 const parser_options& parsing);

/// Either of those, with the bases of `extra`. Increments whose base is among them stay increments,
/// on that base, unless `parsing` has no level.
LZEND_API std::vector<member> delete_members_with(const std::string& path,
                                                  const std::vector<std::string>& patterns,
                                                  const delete_options& options,
                                                  const std::optional<parser_options>& parsing,
                                                  const extra_options& extra);

}  // namespace lzend
