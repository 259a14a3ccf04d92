// What a search does with the lines that it holds whole: it counts them, or passes them on.
#pragma once

#include "search/file_search.hpp"
#include "search/line_ends.hpp"

namespace lzend::detail {

/// Whole lines of a file, each of which ends with a newline. Offsets count from the file's start.
struct held_lines {
  u64 start;
  std::string_view bytes;
  /// Whether some of those newlines stand for NULs.
  bool had_nuls;

  [[nodiscard]] u64 end() const { return start + bytes.size(); }
  [[nodiscard]] std::string_view from(u64 offset) const { return bytes.substr(offset - start); }
  /// The rest of the line that holds an offset, without its end.
  [[nodiscard]] std::string_view line_from(u64 offset) const {
    const std::string_view rest = from(offset);
    return rest.substr(0, rest.find('\n'));
  }
  [[nodiscard]] u64 start_of_line(u64 offset) const {
    return start + last_of(bytes.substr(0, offset - start), '\n') + 1;
  }
  [[nodiscard]] u64 behind_line(u64 offset) const { return offset + line_from(offset).size() + 1; }
};

class line_mode {
 public:
  virtual ~line_mode() = default;

  virtual void begin_file() {}
  /// Judges the lines from the cursor on, and moves it to their end unless the search ends sooner.
  /// Returns the offset from which they are still needed, as context for later ones.
  virtual u64 judge(const held_lines& lines) = 0;
  /// Whether the line at the cursor must be passed on as context, even if nothing in it matches.
  [[nodiscard]] virtual bool owes_context() const { return false; }
};

std::unique_ptr<line_mode> make_counting_mode(file_search& search);
/// A NUL beside a selected line makes it binary only if the line has at most `longest_binary`
/// bytes.
std::unique_ptr<line_mode> make_passing_mode(file_search& search, u64 longest_binary);

}  // namespace lzend::detail
