// Goes through the lines of each file, but for those that the guide lets it skip. Every line that
// is passed on has been read from the file and judged by the matcher.
#include "base/shares.hpp"
#include "search/line_modes.hpp"
#include "search/long_line_modes.hpp"

namespace lzend {
namespace {

using detail::file_text;
using detail::u64;
using binary_files = search_options::binary_files;

constexpr u64 npos = std::string_view::npos;

/// Matches the lines that another does not.
class inverted_matcher final : public line_matcher {
 public:
  explicit inverted_matcher(std::unique_ptr<line_matcher> other) : other_(std::move(other)) {}

  std::size_t find(std::string_view lines) override {
    for (u64 start = 0, end = 0; start < lines.size(); start = end) {
      end = lines.find('\n', start) + 1;
      if (other_->find(lines.substr(start, end - start)) == npos) return start;
    }
    return npos;
  }
  [[nodiscard]] std::unique_ptr<line_matcher> clone() const override {
    return std::make_unique<inverted_matcher>(other_->clone());
  }

 private:
  std::unique_ptr<line_matcher> other_;
};

/// Whether lines may be counted without being read. A file that is to be skipped if it is binary
/// has to be looked at.
bool counts_unread(const search_options& options) {
  return options.count_only && options.binary != binary_files::skip;
}

/// Finds the next place in a file that is worth reading, reads whole lines there, and hands them to
/// the modes. Offsets count from the start of the file. The text that it holds starts with a line.
class file_searcher {
 public:
  file_searcher(detail::file_search& search, const detail::reading_budget& budget)
      : search_(search),
        text_(search.text),
        budget_(budget.memory()),
        least_to_read_(budget.least_to_read()),
        long_lines_(detail::long_line_mode::make(search, most_held())) {
    const bool ignores_nuls =
        long_lines_ && search.options.long_line == search_options::long_lines::matches;
    lines_ = search.options.count_only
                 ? make_counting_mode(search)
                 : make_passing_mode(search, ignores_nuls ? long_lines_->longest_held() : no_limit);
  }

  /// Returns false if the sink has ended the search.
  bool search(const selected_file& file) {
    text_.open(file);
    search_.cursor.begin_file();
    search_.tally.begin_file();
    lines_->begin_file();
    for (u64 step = file_text::first_step; position() < text_.size() && !is_done();) {
      const u64 target = lines_->owes_context() ? position() : next_target();
      if (target >= text_.size()) break;
      const bool is_near = target <= text_.end() + 4 * step && text_.end() != 0;
      step = search_.guide.is_blind() ? file_text::widest_step
             : is_near                ? file_text::next_step(step)
                                      : file_text::first_step;
      if (target > text_.end() && !skip_to(target)) {
        long_lines_->search_line(target - search_.matcher.longest_match());
      } else if (const std::optional<u64> until = read_lines(target, step)) {
        judge_lines(*until);
      } else {
        long_lines_->search_line(position());
      }
    }
    return !search_.tally.is_stopped() && search_.sink.on_file_end(file, search_.tally.result());
  }

 private:
  [[nodiscard]] u64 position() const { return search_.cursor.position(); }
  [[nodiscard]] u64 most_held() const { return detail::shares::held_text(budget_); }
  [[nodiscard]] bool is_done() const {
    return search_.tally.has_ended() || (search_.tally.is_full() && !lines_->owes_context());
  }

  /// The first offset from the cursor on that has to be read, or the size. If the guide can count
  /// the matching lines, this takes its word and moves the cursor past them.
  u64 next_target() {
    const u64 target = text_.next_hit(position());
    if (!text_.is_guided() || !search_.guide.judges_lines()) return target;
    // The guide's verdicts do not hold for the first line and the last, which the file's ends cut.
    if (position() == 0) return 0;
    if (!counts_unread(search_.options) || target == text_.size())
      return std::min(target, text_.size() - 1);
    const auto [matches, until] = text_.count_matches(position());
    if (matches == 0) return target;
    search_.tally.count(matches);
    if (search_.tally.is_full()) return text_.size();
    search_.cursor.jump_to(*text_.line_start_before(until, position()));
    return position();
  }

  /// Moves the cursor to the target's line, or to the context before it. Returns false instead if
  /// the target lies far into a line that can be searched in parts.
  bool skip_to(u64 target) {
    const u64 longest = !long_lines_                   ? most_held()
                        : search_.guide.judges_lines() ? no_limit
                                                       : long_lines_->longest_held();
    const std::optional<u64> start =
        text_.line_start_before(target, position(), search_.options.before, longest);
    if (!start && !long_lines_) refuse_line(longest);
    if (start && *start != position()) search_.cursor.jump_to(*start);
    return start.has_value();
  }

  [[noreturn]] void refuse_line(u64 known_size) const {
    const u64 longest = std::max(known_size, text_.longest_line_from(position()));
    throw memory_error("holding a line this long",
                       std::max(detail::shares::budget_for_line(longest), least_to_read_), budget_);
  }

  /// Reads on beyond `target`, and returns where the last whole line ends. Returns nothing if the
  /// line at the cursor is to be searched in parts.
  std::optional<u64> read_lines(u64 target, u64 step) {
    for (u64 unseen = position();; step = file_text::next_step(step)) {
      const u64 end = std::min({std::max(target, text_.end()) + step, text_.size(),
                                text_.end() + file_text::widest_step});
      if (2 * (end - text_.start()) > most_held()) refuse_line(end - text_.start());
      text_.read_up_to(end);
      if (end == text_.size()) {
        text_.end_last_line();
        return text_.end();
      }
      const u64 found = detail::last_line_end(text_.from(unseen), text_.nul_ends_lines());
      if (found != npos) return unseen + found + 1;
      unseen = end;
      if (long_lines_ && end - position() > long_lines_->longest_held()) return std::nullopt;
      // A line may be as long as the text, and the guide may know that it holds no match.
      if (search_.guide.is_due() && text_.is_guided() && !lines_->owes_context()) return position();
    }
  }

  void judge_lines(u64 until) {
    std::string_view bytes = text_.from(text_.start()).substr(0, until - text_.start());
    const bool has_nuls = text_.nul_ends_lines() && bytes.find('\0') != npos;
    if (has_nuls) {
      detail::nuls_to_newlines(without_nuls_ = bytes);
      bytes = without_nuls_;
    }
    const u64 kept = lines_->judge({text_.start(), bytes, has_nuls});
    if (!is_done() && until < text_.size()) search_.cursor.release_before(kept);
  }

  detail::file_search& search_;
  file_text& text_;
  u64 budget_;
  u64 least_to_read_;
  std::unique_ptr<detail::long_line_mode> long_lines_;  // Null if every line is held whole.
  std::unique_ptr<detail::line_mode> lines_;
  std::string without_nuls_;
};

}  // namespace

std::vector<std::string> search_lines(const contents& shown, line_matcher& matcher, line_sink& sink,
                                      const search_options& options) {
  const contents& source = shown.as_text();
  const auto inverted =
      options.invert ? std::make_unique<inverted_matcher>(matcher.clone()) : nullptr;
  const line_matcher& selector = inverted ? *inverted : matcher;
  detail::search_guide guide(
      source.source(), {selector.required(), &selector, options.binary != binary_files::text,
                        options.files.patterns.empty() && !options.accept, counts_unread(options)});
  file_text text(source, guide, options.binary != binary_files::text);
  detail::file_search search{options, matcher, sink, guide, text};
  file_searcher searcher(search, detail::budget_of(source.source()));
  selection files = options.files;
  if (!files.on_damage) files.on_damage = options.on_problem;
  return source.select(files, [&](const selected_file& next) {
    if (!next.file.has_bytes() || (options.accept && !options.accept(next))) return true;
    try {
      return searcher.search(next);
    } catch (const data_error& problem) {
      if (!options.on_problem) throw;
      options.on_problem(next.file.name, problem);
      return true;
    }
  });
}

}  // namespace lzend
