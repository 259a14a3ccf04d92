#include "search/line_modes.hpp"

namespace lzend::detail {
namespace {

/// An offset in the first line from the cursor on that matches, or else the end of the lines.
u64 next_match(file_search& search, const held_lines& lines) {
  const u64 from = search.cursor.position();
  const u64 found = search.matcher.find(lines.from(from));
  return found == std::string_view::npos ? lines.end() : from + found;
}

class counting_mode final : public line_mode {
 public:
  explicit counting_mode(file_search& search) : search_(search) {}

  u64 judge(const held_lines& lines) override {
    line_cursor& cursor = search_.cursor;
    file_tally& tally = search_.tally;
    while (cursor.position() < lines.end() && !tally.has_ended() && !tally.is_full()) {
      const u64 match = next_match(search_, lines);
      const bool has_match = match < lines.end();
      // The lines between the cursor and the match are those that do not match.
      const u64 selected =
          search_.options.invert
              ? count_newlines(lines.from(cursor.position()).substr(0, match - cursor.position()))
              : static_cast<u64>(has_match);
      if (selected != 0) tally.count(selected);
      cursor.advance_to(has_match ? lines.behind_line(match) : lines.end());
    }
    return lines.end();
  }

 private:
  file_search& search_;
};

class passing_mode final : public line_mode {
 public:
  passing_mode(file_search& search, u64 longest_binary)
      : search_(search), longest_binary_(longest_binary) {}

  void begin_file() override { passed_ = after_left_ = 0; }
  [[nodiscard]] bool owes_context() const override { return after_left_ != 0; }

  u64 judge(const held_lines& lines) override {
    const bool invert = search_.options.invert;
    while (search_.cursor.position() < lines.end() && !is_done()) {
      const u64 match = search_.tally.is_full() ? lines.end() : next_match(search_, lines);
      const bool has_match = match < lines.end();
      take_lines(lines, has_match ? lines.start_of_line(match) : lines.end(), invert);
      if (has_match) take_lines(lines, lines.behind_line(match), !invert);
    }
    return context_start(lines, lines.end());
  }

 private:
  [[nodiscard]] bool is_done() const {
    return search_.tally.has_ended() || (search_.tally.is_full() && after_left_ == 0);
  }

  /// Takes the lines from the cursor up to `until`, which are all selected or all not.
  void take_lines(const held_lines& lines, u64 until, bool selected) {
    for (u64 at = search_.cursor.position();
         at < until && !is_done() && (selected || after_left_ != 0);) {
      const std::string_view line = lines.line_from(at);
      if (selected && !search_.tally.is_full()) {
        select(lines, at, line);
      } else {
        --after_left_;
        pass(at, line, false);
      }
      at += line.size() + 1;
    }
    search_.cursor.advance_to(until);
  }

  void select(const held_lines& lines, u64 offset, std::string_view line) {
    // `had_nuls` does not cover the byte before the first line, which may be a NUL.
    const bool may_have_nul = lines.had_nuls || offset == lines.start;
    if (!search_.tally.admit(may_have_nul && line.size() <= longest_binary_ &&
                             search_.text.has_nul_beside(offset, offset + line.size()))) {
      return;
    }
    for (u64 at = context_start(lines, offset); at < offset; at = passed_)
      pass(at, lines.line_from(at), false);
    pass(offset, line, true);
    after_left_ = search_.options.after;
  }

  /// Where the context starts that is due before the line at an offset.
  [[nodiscard]] u64 context_start(const held_lines& lines, u64 offset) const {
    for (u64 left = search_.options.before; left != 0 && offset > std::max(passed_, lines.start);
         --left)
      offset = lines.start_of_line(offset - 1);
    return offset;
  }

  void pass(u64 offset, std::string_view line, bool selected) {
    passed_ = offset + line.size() + 1;
    if (search_.tally.is_stopped()) return;
    search_.tally.heed(search_.sink.on_line(
        search_.text.file(), {line, offset, search_.cursor.number_at(offset), selected}));
  }

  file_search& search_;
  u64 longest_binary_;
  u64 passed_ = 0;      // The end of the last line that was passed on.
  u64 after_left_ = 0;  // How many more lines of context are due.
};

}  // namespace

std::unique_ptr<line_mode> make_counting_mode(file_search& search) {
  return std::make_unique<counting_mode>(search);
}

std::unique_ptr<line_mode> make_passing_mode(file_search& search, u64 longest_binary) {
  return std::make_unique<passing_mode>(search, longest_binary);
}

}  // namespace lzend::detail
