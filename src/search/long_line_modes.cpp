#include "search/long_line_modes.hpp"

#include "base/shares.hpp"

namespace lzend::detail {
namespace {

/// A line that is passed on by its place is read again, so this much memory is worth spending.
constexpr u64 longest_read_once = 16 * mebibyte;

class counts_long_lines final : public long_line_mode {
 public:
  using long_line_mode::long_line_mode;

 private:
  void on_selected() override { search_.tally.count(1); }
};

class passes_matches final : public long_line_mode {
 public:
  using long_line_mode::long_line_mode;

 private:
  bool take_match(const long_line& line, std::string_view match, u64 offset) override {
    if (search_.options.invert || (!line.has_match && !search_.tally.admit(false))) return false;
    return match.empty() ||
           search_.tally.heed(search_.sink.on_match(
               search_.text.file(), {match, offset, search_.cursor.number_at(line.from)}));
  }

  // An inverted search selects a line that has no match to pass on.
  void on_selected() override {
    if (search_.options.invert) search_.tally.admit(false);
  }
};

class passes_places final : public long_line_mode {
 public:
  using long_line_mode::long_line_mode;

 private:
  void on_end(const long_line& line, u64 end) override {
    const u64 start = *search_.text.line_start_before(line.from, line.least);
    if (!search_.tally.admit(search_.text.has_nul_beside(start, end))) return;
    search_.tally.heed(search_.sink.on_long_line(
        search_.text.file(), {{}, start, search_.cursor.number_at(line.from)}, end - start));
  }
};

}  // namespace

std::unique_ptr<long_line_mode> long_line_mode::make(file_search& search, u64 most_memory) {
  using enum search_options::long_lines;
  const search_options& options = search.options;
  if (options.before != 0 || options.after != 0 || !long_line_searcher::suits(search.matcher))
    return nullptr;
  constexpr u64 usual = line_matcher::long_line;
  if (options.count_only) return std::make_unique<counts_long_lines>(search, usual);
  if (options.long_line == whole) return nullptr;
  if (options.long_line == matches) return std::make_unique<passes_matches>(search, usual);
  return std::make_unique<passes_places>(
      search, std::clamp(shares::line_read_once(most_memory), usual, longest_read_once));
}

void long_line_mode::search_line(u64 from) {
  long_line line{search_.cursor.position(), from};
  search_.cursor.jump_to(from);
  const u64 reached = parts_.search(line.least, from, [&](std::string_view match, u64 offset) {
    const bool goes_on = take_match(line, match, offset);
    line.has_match = true;
    return goes_on;
  });
  const bool is_selected = line.has_match != search_.options.invert;
  if (is_selected) on_selected();
  if (search_.tally.has_ended() || search_.tally.is_full()) return;
  const u64 end = search_.text.find_line_end(reached, search_.text.size());
  if (is_selected) on_end(line, end);
  search_.cursor.leave_long_line(from, end);
}

}  // namespace lzend::detail
