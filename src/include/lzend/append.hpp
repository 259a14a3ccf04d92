#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <lzend/archive.hpp>
#include <lzend/builder.hpp>
#include <lzend/export.hpp>
#include <lzend/file.hpp>

namespace lzend {

struct append_options {
  /// All of it applies to an archive that is created. An old one keeps its parsing and its limit:
  /// then `memory` and `threads` apply, and to the new blocks of a packed one `level`, if it is
  /// set, with `extreme`. Lines are unwrapped only if this and the archive both allow it.
  parser_options parsing;
  /// The mode of an archive that is created, as in `open`.
  unsigned mode = 0666;
  temporary_callback on_temporary = nullptr;
  /// Hears how many more bytes of a greedy archive's old text have been parsed again.
  std::function<void(std::uint64_t)> on_old_text = nullptr;
};

/// What an interrupted append, or a cut, had left at the end of a file.
struct torn_end {
  std::uint64_t offset = 0;
  /// 0 if the file was whole.
  std::uint64_t size = 0;
  /// Whether it lacked only its end mark, and has got that. Otherwise it is dropped.
  bool is_completed = false;
  /// The first few of its members, as far as they are known.
  std::vector<std::string> names = {};
};

/// Adds text and members to an archive in a file, or to the last of concatenated ones. New text
/// copies from all that the last frame holds. What does not fit the budget is read back from the
/// new file. If the budget is too small even for that, a new frame starts, which `tally` counts as
/// a break. An increment has no second frame, so there that is a `memory_error`.
///
/// It writes a new file beside the old one, and `finish` puts that in its place. Until then, and
/// after any failure, the old file is unchanged. A file that is missing or empty gets a new
/// archive. The new file has the old one's owner, permissions and extended attributes, or else it
/// is refused.
///
/// The constructor waits for other appenders of the file, and reads only its index. The first
/// `write` or `finish` checks every block, and loads the last frame or parses the old text again.
///
/// `add_member` throws `errc::bad_argument` for a name that is taken. If the archive has text and
/// no members, the first new member makes one of that text too: "unnamed", or if that name is
/// taken, the first free one of "unnamed.2", "unnamed.3" and so on. Where a file ends
/// with several such archives and no increment, they are parsed again as one, which gets that name.
///
/// With `extra_options::set_in_place`, it adds an increment to the end of the file itself, which
/// must end with a packed archive. After a failure, or without `finish`, the file is cut back. Old
/// text is given no name, and only the blocks of the last frame are checked.
class LZEND_API archive_appender final : public archive_builder {
 public:
  explicit archive_appender(const std::string& path, const append_options& options = {});
  /// The bases of `extra` are those that the file's increments need, and for an archive that
  /// is created, what makes that an increment.
  archive_appender(const std::string& path, const append_options& options,
                   const extra_options& extra);

  /// What the file held. If it was missing, its size is 0.
  [[nodiscard]] const archive_info& before() const;
  /// The parsing that the new text gets.
  [[nodiscard]] lzend::parsing parsing() const;
  /// Whether packed text is going to be parsed again. Increments on it then lose their base; any
  /// other append leaves them whole.
  [[nodiscard]] bool parses_again() const;
  /// In place: the constructor completes a torn end, or else it is dropped when the first new
  /// byte is written, or by `finish`.
  [[nodiscard]] const torn_end& torn() const;
  /// In place: cuts the file back, for a process that is about to end. It is safe in a signal
  /// handler, and while another thread writes, which then fails.
  void cut_back() const noexcept;
  /// Whether a new member cannot have this name, as a member or an original has it.
  [[nodiscard]] bool has_member(std::string_view name) const;
  /// As `least_memory_for`, with the old names, and with the old text where that is parsed again.
  [[nodiscard]] std::uint64_t least_memory() const;
  /// The size of the new file so far.
  [[nodiscard]] std::uint64_t written() const;
  /// After `finish`: empty, unless the new file is in place and could not be synced there.
  [[nodiscard]] const std::string& warning() const;

 private:
  class work;
  work* work_;  // The base owns it.
};

}  // namespace lzend
