#include "search/line_cursor.hpp"

#include <utility>

namespace lzend::detail {

// Newlines are cheap to count while they are held. But if earlier ones have been skipped, counting
// waits until a number is needed, which may be never.
void line_cursor::release_before(u64 offset) {
  if (counted_ >= text_.start()) number_at(offset);
  text_.start_at(offset);
}

void line_cursor::jump_to(u64 offset) {
  if (counted_ >= text_.start()) number_at(position_);
  text_.start_at(position_ = offset);
}

void line_cursor::leave_long_line(u64 inside, u64 end) {
  if (counted_ == inside) counted_ = end;  // No newline lies between the two.
  text_.start_at(position_ = end + 1);
}

u64 line_cursor::number_at(u64 offset) {
  if (!counts_lines_) return 0;
  for (const u64 until : {std::min(offset, text_.start()), offset}) {
    if (counted_ < until) number_ += text_.count_newlines(std::exchange(counted_, until), until);
  }
  return number_;
}

}  // namespace lzend::detail
