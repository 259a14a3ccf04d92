#pragma once

#include "search/file_text.hpp"

namespace lzend::detail {

/// How far the search of a file has come, and the numbers of the lines there. As it advances, it
/// tells the `file_text` which bytes to let go of. Offsets count from the start of the file.
class line_cursor {
 public:
  line_cursor(file_text& text, bool counts_lines) : text_(text), counts_lines_(counts_lines) {}

  void begin_file() {
    position_ = counted_ = 0;
    number_ = 1;
  }

  /// The lines before this have been judged.
  [[nodiscard]] u64 position() const { return position_; }
  /// Moves on within the text that is held.
  void advance_to(u64 offset) { position_ = offset; }
  /// Lets go of the held text before `offset`, which must be at or before the position.
  void release_before(u64 offset);
  /// Goes on elsewhere: at the start of a line, or within a long one.
  void jump_to(u64 offset);
  /// After a jump to `inside` a long line, goes on behind that line's `end`.
  void leave_long_line(u64 inside, u64 end);

  /// The number of the line at an offset, or 0 if lines are not counted. Each call's offset must be
  /// at least that of the last. Text that was skipped is counted only now.
  u64 number_at(u64 offset);

 private:
  file_text& text_;
  bool counts_lines_;
  u64 position_ = 0;
  u64 counted_ = 0;  // The newlines before this offset have been counted.
  u64 number_ = 1;   // That of the line there.
};

}  // namespace lzend::detail
