// -G, -E and -F. A string that every match has, or else RE2, finds the lines that may match. Where
// RE2's answer is not sure to be GNU grep's, the C library has the last word.
#include <re2/re2.h>

#include <algorithm>
#include <cstring>

#include "grep/gnu_regex.hpp"
#include "grep/matcher.hpp"
#include "grep/pcre.hpp"
#include "grep/string_set.hpp"
#include "grep/translation.hpp"

namespace lzend::grep {
namespace {

constexpr std::size_t npos = std::string_view::npos;
/// After a match this close to the last, lines are tried singly until so many in a row fail.
constexpr std::size_t most_trust = 32;
constexpr std::size_t close_by = 400;

class posix_matcher final : public matcher {
 public:
  posix_matcher(pattern_options options, translation form,
                std::shared_ptr<const string_set> strings)
      : options_(std::move(options)), form_(std::move(form)), strings_(std::move(strings)) {
    const bool is_framed = options_.words || options_.whole_lines;
    if (form_.required.size() == 1 && (form_.required[0].size() > 1 || form_.is_literal)) {
      finder_.emplace(form_.required[0], options_.ignore_case);
    }
    is_plain_ = finder_ && form_.is_literal && !is_framed;
    if (options_.words && options_.utf8) form_.exact = false;
    if (is_plain_) return;
    const std::string gap = "[^0-9A-Za-z_\\n]";
    const std::string framed =
        options_.whole_lines ? "^(?:" + form_.expression + ")$"
        : options_.words     ? "(?:^|" + gap + ")(?:" + form_.expression + ")(?:" + gap + "|$)"
                             : form_.expression;
    lines_ = compile(framed, false);
    quick_.emplace(framed);
  }

  [[nodiscard]] std::unique_ptr<line_matcher> clone() const override {
    return std::make_unique<posix_matcher>(options_, form_, strings_);
  }

  [[nodiscard]] std::vector<string_finder> required() const override {
    std::vector<string_finder> all;
    for (const std::string& text : form_.required) all.emplace_back(text, options_.ignore_case);
    return all;
  }

  std::size_t find(std::string_view lines) override {
    if (is_plain_) return finder_->find(lines);
    for (std::size_t from = 0; from < lines.size();) {
      const std::size_t found = candidate_in(lines, from);
      if (found == npos || (!has_strings() && lines_ && form_.exact)) return found;
      const auto* before = static_cast<const char*>(memrchr(&lines[from], '\n', found - from));
      const std::size_t start =
          before == nullptr ? from : static_cast<std::size_t>(before - lines.data()) + 1;
      from = lines.find('\n', found) + 1;
      const std::string_view line = lines.substr(start, from - 1 - start);
      if (has_strings() && lines_ && !has_match(line)) continue;
      if ((lines_ && is_exact_for(line)) || line_judge().matches(line)) return start;
    }
    return npos;
  }

  [[nodiscard]] std::uint64_t longest_match() const override { return form_.longest; }

 private:
  void begin_line(std::string_view line) override {
    uses_spans_ = lines_ && form_.has_same_spans && !options_.words && !options_.whole_lines &&
                  is_exact_for(line);
    if (judge_) judge_->begin_line();
  }

  std::optional<extent> match_in(std::string_view line, std::size_t from) override {
    if (is_plain_) {
      const std::size_t found = finder_->find(line, from);
      return found == npos ? std::nullopt : std::optional(extent{found, finder_->text().size()});
    }
    if (uses_spans_ && !spans_) spans_ = compile(form_.expression, true);
    if (!uses_spans_ || !spans_) return judge().match_in(line, from);
    re2::StringPiece found;
    if (!spans_->Match({line.data(), line.size()}, from, line.size(), RE2::UNANCHORED, &found, 1))
      return std::nullopt;
    return extent{static_cast<std::size_t>(found.data() - line.data()), found.size()};
  }

  /// Null if it is too large for RE2.
  [[nodiscard]] std::unique_ptr<RE2> compile(const std::string& expression, bool longest) const {
    RE2::Options how(RE2::Latin1);
    how.set_log_errors(false);
    how.set_longest_match(longest);
    how.set_max_mem(static_cast<std::int64_t>(options_.memory));
    // RE2 before 2024 looks for the wrong bytes first if alternatives start alike beyond ASCII, as
    // in "é|è". After an empty group it looks for none.
    auto compiled = std::make_unique<RE2>("(?m)()" + ("(?:" + expression + ')'), how);
    return compiled->ok() ? std::move(compiled) : nullptr;
  }

  std::size_t candidate_in(std::string_view lines, std::size_t from) {
    if (finder_) return finder_->find(lines, from);
    if (strings_) {
      const auto found = strings_->find(lines, from, [](extent /*any*/) { return true; });
      return found ? found->offset : npos;
    }
    if (!lines_) return from;
    // Where most lines match, it pays to ask about one at a time, and not where the match is.
    for (; trust_ != 0 && from < lines.size(); --trust_) {
      const std::size_t end = lines.find('\n', from);
      if (has_match(lines.substr(from, end - from))) {
        trust_ = most_trust;
        return from;
      }
      from = end + 1;
    }
    re2::StringPiece found;
    if (from == lines.size() || !lines_->Match({lines.data(), lines.size() - 1}, from,
                                               lines.size() - 1, RE2::UNANCHORED, &found, 1))
      return npos;
    const auto at = static_cast<std::size_t>(found.data() - lines.data());
    if (at - from < close_by) trust_ = most_trust;
    return at;
  }

  [[nodiscard]] bool has_strings() const { return finder_ || strings_; }

  bool has_match(std::string_view line) {
    if (const std::optional<bool> known = quick_->matches(line)) return *known;
    return lines_->Match({line.data(), line.size()}, 0, line.size(), RE2::UNANCHORED, nullptr, 0);
  }

  [[nodiscard]] bool is_exact_for(std::string_view line) const {
    return form_.exact || (form_.exact_in_ascii && is_ascii(line));
  }

  gnu_regex& judge() { return judge_ ? *judge_ : judge_.emplace(options_); }

  // In UTF-8, GNU grep itself leaves to the C library all that RE2 cannot judge.
  gnu_regex& line_judge() {
    if (form_.has_same_spans || options_.utf8) return judge();
    if (line_judge_) return *line_judge_;
    pattern_options plain = options_;
    plain.patterns = form_.plain_patterns;
    return line_judge_.emplace(plain);
  }

  pattern_options options_;
  translation form_;
  /// With many patterns, RE2's states may not fit its memory. It then sees only lines with these.
  std::shared_ptr<const string_set> strings_;
  std::optional<string_finder> finder_;
  bool is_plain_ = false;
  /// How many more lines in a row may fail, while they are tried one at a time.
  std::size_t trust_ = 0;
  std::unique_ptr<RE2> lines_;
  std::optional<quick_regex> quick_;
  std::unique_ptr<RE2> spans_;
  bool uses_spans_ = false;
  std::optional<gnu_regex> judge_;
  std::optional<gnu_regex> line_judge_;
};

}  // namespace

std::unique_ptr<matcher> make_posix_matcher(const pattern_options& options) {
  for (const std::string& next : options.patterns) {
    if (options.syntax != syntax::fixed && next.find_first_of("\\[(){*+?") != npos)
      const gnu_regex valid({{next}, options.syntax, options.ignore_case});
  }
  if (options.patterns.size() > few_strings) {
    translation list = translate(options, false);
    if (list.is_literal) return make_list_matcher(options, std::move(list));
  }
  translation form = translate(options);
  constexpr std::size_t telling_size = 4;
  std::shared_ptr<const string_set> strings;
  if (form.is_literal && form.required.size() > few_strings)
    return make_list_matcher(options, std::move(form));
  if (form.required.size() > few_strings &&
      std::ranges::min(form.required, {}, &std::string::size).size() >= telling_size) {
    strings = std::make_shared<const string_set>(form.required, options.ignore_case);
  }
  return std::make_unique<posix_matcher>(options, std::move(form), std::move(strings));
}

}  // namespace lzend::grep
