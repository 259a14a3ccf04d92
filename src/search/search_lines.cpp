// Goes through the lines of each file, but for those that the guide lets it skip. Every line that
// is passed on has been read from the file and judged by the matcher.
#include "base/shares.hpp"
#include "search/line_ends.hpp"
#include "search/long_line.hpp"

namespace lzend {
namespace {

using detail::file_text;
using detail::u64;
using binary_files = search_options::binary_files;
using long_lines = search_options::long_lines;

constexpr u64 npos = std::string_view::npos;
/// As much as GNU grep reads at first.
constexpr u64 binary_probe = 96 * detail::kibibyte;
/// A line that is passed on by its place is read again, so this much memory is worth spending.
constexpr u64 longest_read_once = 16 * detail::mebibyte;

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

bool only_counts(const search_options& options) {
  return options.count_only && options.binary != binary_files::skip;
}

/// Offsets count from the start of the file. What it holds of that starts with a line.
class file_searcher {
 public:
  file_searcher(const contents& source, detail::search_guide& guide, line_matcher& matcher,
                line_sink& sink, const search_options& options)
      : guide_(guide),
        matcher_(matcher),
        sink_(sink),
        options_(options),
        nul_too_(options.binary != binary_files::text),
        in_parts_((options.count_only || options.long_line != long_lines::whole) &&
                  options.before == 0 && options.after == 0 &&
                  detail::long_line_searcher::suits(matcher)),
        most_memory_(detail::shares::longest_line(detail::budget_of(source.source()).memory())),
        passes_places_(!options.count_only && options.long_line == long_lines::places),
        longest_held_(!in_parts_       ? most_memory_
                      : passes_places_ ? std::clamp<u64>(most_memory_ / 4, line_matcher::long_line,
                                                         longest_read_once)
                                       : line_matcher::long_line),
        text_(source, guide, nul_too_),
        long_lines_(text_, guide, matcher) {}

  /// False if the sink was.
  bool search(const selected_file& file) {
    file_ = &file;
    text_.open(file);
    result_ = {};
    is_binary_.reset();
    scanned_ = passed_ = counted_ = after_left_ = 0;
    number_ = 1;
    stopped_ = ended_ = false;
    for (u64 step = file_text::first_step; scanned_ < size() && !is_done();) {
      const u64 target = after_left_ != 0 ? scanned_ : next_target();
      if (target >= size()) break;
      const bool is_near = target <= text_.end() + 4 * step && text_.end() != 0;
      step = guide_.is_blind() ? file_text::widest_step
             : is_near         ? file_text::next_step(step)
                               : file_text::first_step;
      if (target > text_.end() && !skip_to(target)) {
        search_long_line(target - matcher_.longest_match());
      } else if (const std::optional<u64> until = read_lines(target, step)) {
        scan(*until);
      } else {
        search_long_line(scanned_);
      }
    }
    return !stopped_ && sink_.on_file_end(file, result_);
  }

 private:
  [[nodiscard]] u64 size() const { return text_.size(); }
  [[nodiscard]] bool is_full() const { return result_.count >= options_.most; }
  [[nodiscard]] bool is_done() const {
    return stopped_ || ended_ || (is_full() && after_left_ == 0);
  }

  // The guide's verdicts on lines do not hold for the first and the last, which the file's ends
  // cut.
  u64 next_target() {
    const u64 target = text_.next_hit(scanned_);
    if (!text_.is_guided() || !guide_.judges_lines()) return target;
    if (scanned_ == 0) return 0;
    if (!only_counts(options_) || target == size()) return std::min(target, size() - 1);
    const auto [matches, until] = text_.count_matches(scanned_);
    if (matches == 0) return target;
    result_.count = std::min(result_.count + matches, options_.most);
    if (is_full()) return size();
    go_to(*line_start_before(until, 0, no_limit));
    return scanned_;
  }

  /// Where the line starts that lies `more` lines before the one at a position. It goes back no
  /// further than what has been scanned. Nothing if a line has over `longest` bytes.
  std::optional<u64> line_start_before(u64 position, u64 more, u64 longest) {
    for (u64 step = file_text::first_step, line_end = position; position > scanned_;
         step = file_text::next_step(step)) {
      if (line_end - position > longest) return std::nullopt;
      const u64 count = std::min(step, position - scanned_);
      position -= count;
      for (std::string_view rest = text_.peek({position, count});; --more) {
        const u64 found = detail::last_line_end(rest, nul_too_);
        if (found == npos) break;
        line_end = position + found;
        if (more == 0) return line_end + 1;
        rest = rest.substr(0, found);
      }
    }
    return scanned_;
  }

  /// Leaves what it holds, and goes on at the start of a line, or within a long one.
  void go_to(u64 offset) {
    if (counted_ >= text_.start()) number_at(scanned_);
    text_.start_at(scanned_ = passed_ = offset);
  }

  /// False if the target lies far into a line that can be searched in parts.
  bool skip_to(u64 target) {
    const u64 longest = in_parts_ && guide_.judges_lines() ? no_limit : longest_held_;
    const std::optional<u64> start = line_start_before(target, options_.before, longest);
    if (!start && !in_parts_) refuse_line(longest);
    if (start && *start != scanned_) go_to(*start);
    return start.has_value();
  }

  [[noreturn]] void refuse_line(u64 known_size) const {
    throw memory_error("holding a line this long",
                       16 * std::max(known_size, text_.longest_line_from(scanned_)),
                       4 * most_memory_);
  }

  /// Reads on beyond `target`, and returns where the last whole line ends. Nothing if the first is
  /// to be searched in parts.
  std::optional<u64> read_lines(u64 target, u64 step) {
    for (u64 unseen = scanned_;; step = file_text::next_step(step)) {
      const u64 end = std::min(
          {std::max(target, text_.end()) + step, size(), text_.end() + file_text::widest_step});
      if (2 * (end - text_.start()) > most_memory_) refuse_line(end - text_.start());
      text_.read_up_to(end);
      if (end == size()) {
        text_.end_last_line();
        return text_.end();
      }
      const u64 found = detail::last_line_end(text_.from(unseen), nul_too_);
      if (found != npos) return unseen + found + 1;
      unseen = end;
      if (in_parts_ && end - scanned_ > longest_held_) return std::nullopt;
      // A line may be as long as the text, and the guide may know that it holds no match.
      if (guide_.is_due() && text_.is_guided() && after_left_ == 0) return scanned_;
    }
  }

  /// No match in the line starts before `from`.
  void search_long_line(u64 from) {
    const u64 unscanned = scanned_;
    go_to(from);
    const bool passes_matches = !options_.count_only && !passes_places_ && !options_.invert;
    bool matches = false;
    const u64 reached =
        long_lines_.search(unscanned, from, [&](std::string_view match, u64 offset) {
          const bool is_first = !std::exchange(matches, true);
          if (!passes_matches || (is_first && !count_line(false))) return false;
          stopped_ = !match.empty() && !sink_.on_match(*file_, {match, offset, number_at(from)});
          return !stopped_;
        });
    const bool is_pending = !passes_matches && matches != options_.invert;
    if (is_pending && !passes_places_) count_line(false);
    if (is_done()) return;
    const u64 end = text_.find_line_end(reached, size());
    if (is_pending && passes_places_) {
      scanned_ = unscanned;
      const u64 start = *line_start_before(from, 0, no_limit);
      stopped_ = count_line(has_nul_beside(start, end)) &&
                 !sink_.on_long_line(*file_, {{}, start, number_at(from)}, end - start);
    }
    if (counted_ == from) counted_ = end;
    text_.start_at(scanned_ = passed_ = end + 1);
  }

  /// The line that starts at this offset.
  [[nodiscard]] std::string_view line_at(u64 offset) const {
    const std::string_view rest = lines_.substr(offset - text_.start());
    return rest.substr(0, rest.find('\n'));
  }
  [[nodiscard]] u64 start_of_line(u64 offset) const {
    return text_.start() + detail::last_of(lines_.substr(0, offset - text_.start()), '\n') + 1;
  }

  /// Where the context before a line starts.
  [[nodiscard]] u64 context_start(u64 offset) const {
    for (u64 left = options_.before; left != 0 && offset > std::max(passed_, text_.start()); --left)
      offset = start_of_line(offset - 1);
    return offset;
  }

  void scan(u64 until) {
    lines_ = text_.from(text_.start()).substr(0, until - text_.start());
    has_nuls_ = nul_too_ && lines_.find('\0') != npos;
    if (has_nuls_) {
      detail::nuls_to_newlines(zapped_ = lines_);
      lines_ = zapped_;
    }
    while (scanned_ < until && !is_done()) {
      const u64 found = is_full() ? npos : matcher_.find(lines_.substr(scanned_ - text_.start()));
      if (found != npos && options_.count_only && !options_.invert) {
        count_line(false);
        scanned_ += found + line_at(scanned_ + found).size() + 1;
        continue;
      }
      const u64 match = found == npos ? until : start_of_line(scanned_ + found);
      take_lines(match, options_.invert);
      if (match < until) take_lines(match + line_at(match).size() + 1, !options_.invert);
    }
    if (is_done() || until >= size()) return;
    const u64 kept = context_start(until);
    if (counted_ >= text_.start()) number_at(kept);
    text_.start_at(kept);
  }

  void take_lines(u64 until, bool selected) {
    if (options_.count_only && selected && scanned_ < until && !skips_file()) {
      const u64 lines =
          detail::count_newlines(lines_.substr(scanned_ - text_.start(), until - scanned_));
      result_.count = std::min(result_.count + lines, options_.most);
    }
    while (!options_.count_only && scanned_ < until && !is_done() &&
           (selected || after_left_ != 0)) {
      const std::string_view line = line_at(scanned_);
      if (selected && !is_full()) {
        select(line);
      } else {
        --after_left_;
        pass(scanned_, line, false);
      }
      scanned_ += line.size() + 1;
    }
    scanned_ = until;
  }

  bool is_binary() {
    if (!is_binary_)
      is_binary_ = text_.peek({0, std::min(size(), binary_probe)}).find('\0') != npos;
    return *is_binary_;
  }

  bool skips_file() { return ended_ = options_.binary == binary_files::skip && is_binary(); }

  bool has_nul_beside(u64 start, u64 end) {
    return nul_too_ && ((end < size() && text_.peek({end, 1})[0] == 0) ||
                        (start != 0 && text_.peek({start - 1, 1})[0] == 0));
  }

  /// For a selected line. False if it is not to be passed on.
  bool count_line(bool is_beside_nul) {
    if (skips_file()) return false;
    ++result_.count;
    if (options_.count_only) return false;
    ended_ = result_.binary = is_beside_nul || (nul_too_ && is_binary());
    return !ended_;
  }

  void select(std::string_view line) {
    const bool is_long = in_parts_ && !passes_places_ && line.size() > longest_held_;
    const bool may_have_nul = has_nuls_ || scanned_ == text_.start();
    if (!count_line(may_have_nul && !is_long && has_nul_beside(scanned_, scanned_ + line.size())))
      return;
    for (u64 at = context_start(scanned_); at < scanned_; at = passed_)
      pass(at, line_at(at), false);
    pass(scanned_, line, true);
    after_left_ = options_.after;
  }

  void pass(u64 offset, std::string_view line, bool selected) {
    passed_ = offset + line.size() + 1;
    stopped_ = stopped_ || !sink_.on_line(*file_, {line, offset, number_at(offset), selected});
  }

  /// That of the line at an offset. Skipped lines are counted only once a number is needed.
  u64 number_at(u64 offset) {
    if (!options_.numbers) return 0;
    for (const u64 until : {std::min(offset, text_.start()), offset}) {
      if (counted_ < until) number_ += text_.count_newlines(std::exchange(counted_, until), until);
    }
    return number_;
  }

  detail::search_guide& guide_;
  line_matcher& matcher_;
  line_sink& sink_;
  const search_options& options_;
  bool nul_too_;
  bool in_parts_;  // Whether long lines are searched so.
  u64 most_memory_;
  bool passes_places_;
  u64 longest_held_;
  file_text text_;
  detail::long_line_searcher long_lines_;

  const selected_file* file_ = nullptr;
  file_result result_;
  std::optional<bool> is_binary_;
  bool stopped_ = false;  // By the sink.
  bool ended_ = false;    // By a binary line.

  /// The whole lines that it holds, with newlines for the NULs that end them.
  std::string_view lines_;
  bool has_nuls_ = false;
  std::string zapped_;
  u64 scanned_ = 0;  // The lines before this have been judged.
  u64 passed_ = 0;   // None before this is passed on any more.
  u64 after_left_ = 0;
  u64 counted_ = 0;  // `number_` is that of the line here.
  u64 number_ = 1;
};

}  // namespace

std::vector<std::string> search_lines(const contents& source, line_matcher& matcher,
                                      line_sink& sink, const search_options& options) {
  const auto inverted =
      options.invert ? std::make_unique<inverted_matcher>(matcher.clone()) : nullptr;
  const line_matcher& selector = inverted ? *inverted : matcher;
  detail::search_guide guide(
      source.source(), {selector.required(), &selector, options.binary != binary_files::text,
                        options.files.patterns.empty() && !options.accept, only_counts(options)});
  file_searcher searcher(source, guide, matcher, sink, options);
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
