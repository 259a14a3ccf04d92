#include "grep/translation.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <map>
#include <utility>

#include "grep/gnu_regex.hpp"
#include "tool/failure.hpp"

namespace lzend::grep {
namespace {

using strings = std::vector<std::string>;

constexpr const char* any_bytes = "[^\\n]*";
constexpr const char* wide_character = R"([\xC0-\xFF][\x80-\xBF]*)";
constexpr const char* no_byte = R"([^\x00-\xFF])";
constexpr int deepest = 200;

/// For a corner of the syntax that is left to the C library.
struct too_odd {};

std::string escaped(char byte) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  const auto code = static_cast<unsigned char>(byte);
  return {'\\', 'x', digits[code >> 4], digits[code & 15]};
}

std::string escaped(std::string_view bytes) {
  std::string all;
  for (const char byte : bytes) all += escaped(byte);
  return all;
}

std::string grouped(const std::string& expression) { return "(?:" + expression + ')'; }

/// Long strings are rarer, and each further one costs a pass.
std::size_t worth_of(const strings& choices) {
  if (choices.empty()) return 0;
  return 4 * std::min<std::size_t>(std::ranges::min(choices, {}, &std::string::size).size(), 12) /
         (3 + choices.size());
}

/// A length for which no bound is known. Sums and products of two stay in range.
constexpr std::uint64_t unbounded = std::uint64_t{1} << 31;
/// The bytes of a character, for the C library.
constexpr std::uint64_t widest_character = 6;

struct term {
  std::string expression;
  /// No match has more bytes.
  std::uint64_t longest = 0;
  strings required = {};
  /// Its bytes, if it is one plain character.
  std::string literal = {};
  bool is_anchor = false;
};

/// GNU grep refuses a list such as [:space:], unless it has a range or a class, or only colons.
bool is_misspelt_class(std::string_view list) {
  if (list.starts_with('^')) list.remove_prefix(1);
  const auto has = [&](std::string_view part) { return list.find(part) != std::string_view::npos; };
  return list.starts_with(':') && list.ends_with(':') &&
         list.find_first_not_of(':') != std::string_view::npos && !has("-") && !has("[:") &&
         !has("[.") && !has("[=");
}

/// For a repeat as RE2 writes it.
std::uint64_t most_times(std::string_view times) {
  std::uint64_t most = times == "?" ? 1 : unbounded;
  times.remove_prefix(times.find_last_of("{,") + 1);
  std::from_chars(times.data(), times.data() + times.size(), most);
  return std::min(most, unbounded);
}

class translator {
 public:
  translator(const pattern_options& options, translation& out)
      : options_(options), extended_(options.syntax == syntax::extended), out_(out) {}

  term translate(std::string_view pattern) try {
    unplain_ = rest_ = pattern;
    plain_.clear();
    return alternatives(0);
  } catch (const too_odd&) {
    out_.is_literal = out_.exact_in_ascii = false;
    return {any_bytes, unbounded};
  }

  /// The last pattern, in a form in which the C library reads it as GNU grep's automaton does.
  [[nodiscard]] std::string plain_form() const { return plain_ + std::string(unplain_); }

 private:
  /// In the plain form, `text` stands for what has been read from `from` on.
  void replace(std::string_view from, std::string_view text) {
    (plain_ += unplain_.substr(0, unplain_.size() - from.size())) += text;
    unplain_ = rest_;
    out_.has_same_spans = false;
  }

  [[nodiscard]] std::uint64_t width() const { return options_.utf8 ? widest_character : 1; }

  /// In basic patterns, these operators have a backslash.
  [[nodiscard]] bool at_operator(char sign) const {
    if (options_.syntax == syntax::fixed) return false;
    return extended_ || sign == '*' ? rest_.starts_with(sign)
                                    : rest_.starts_with(std::string{'\\', sign});
  }

  bool take_operator(char sign) {
    if (!at_operator(sign)) return false;
    rest_.remove_prefix(rest_[0] == '\\' ? 2 : 1);
    return true;
  }

  [[nodiscard]] bool at_branch_end(int depth) const {
    return rest_.empty() || at_operator('|') || (depth != 0 && at_operator(')'));
  }

  // NOLINTBEGIN(misc-no-recursion): `deepest` bounds it.
  term alternatives(int depth) {
    if (depth > deepest) throw too_odd();
    term all = branch(depth);
    while (take_operator('|')) {
      const term next = branch(depth);
      all.expression += '|' + next.expression;
      all.longest = std::max(all.longest, next.longest);
      if (next.required.empty()) all.required.clear();
      if (!all.required.empty())
        all.required.insert(all.required.end(), next.required.begin(), next.required.end());
    }
    return all;
  }

  term branch(int depth) {
    term whole;
    std::string run;
    const auto offer = [&](const strings& choices) {
      if (worth_of(choices) > worth_of(whole.required)) whole.required = choices;
    };
    for (bool at_start = true, first = true; !at_branch_end(depth); first = false) {
      const std::string_view before = rest_;
      term next = atom(depth, first, at_start);
      const std::string_view text = before.substr(0, before.size() - rest_.size());
      const bool has_no_width = next.is_anchor || text.empty();
      at_start = at_start && next.is_anchor;
      // In a basic pattern, a repeat that has only anchors before it is plain text.
      const bool may_lack = (!next.is_anchor || extended_ || !at_start) && add_repeats(next);
      if (has_no_width && before.size() - rest_.size() > text.size())
        replace(before, may_lack ? "" : text);
      if (extended_ && text == "{")
        replace(before, '\\' + std::string(before.substr(0, before.size() - rest_.size())));
      whole.expression += next.expression;
      whole.longest = std::min(whole.longest + next.longest, unbounded);
      out_.is_literal = out_.is_literal && !next.literal.empty();
      if (next.literal.empty()) offer({std::exchange(run, {})});
      run += next.literal;
      offer(next.required);
    }
    offer({run});
    return whole;
  }

  /// `at_start` says that nothing comes before it that could be repeated.
  term atom(int depth, bool first, bool at_start) {
    if (options_.syntax == syntax::fixed) return character();
    if (take_operator('(')) {
      const term inner = alternatives(depth + 1);
      if (!take_operator(')')) throw too_odd();
      return {grouped(inner.expression), inner.longest, inner.required};
    }
    const bool repeats = at_operator('*') || at_operator('+') || at_operator('?') ||
                         (at_operator('{') && (!extended_ || at_interval()));
    if (repeats && extended_) return {};
    if (repeats && at_start && (!first || rest_[0] != '*')) throw too_odd();
    const std::string_view before = rest_;
    rest_.remove_prefix(1);
    if (before[0] == '^' && (extended_ || first)) return {.expression = "^", .is_anchor = true};
    if (before[0] == '$' && (extended_ || at_branch_end(depth)))
      return {.expression = "$", .is_anchor = true};
    if (before[0] == '.') return set_of(".");
    if (before[0] == '[') return bracket(before);
    if (before[0] == '\\') return after_backslash();
    rest_ = before;
    return character();
  }
  // NOLINTEND(misc-no-recursion)

  term after_backslash() {
    if (rest_.empty()) throw too_odd();
    const char sign = rest_[0];
    const auto is_one_of = [&](std::string_view signs) {
      return signs.find(sign) != std::string_view::npos;
    };
    if (!is_one_of("wWsSbB<>`'123456789")) return character();
    rest_.remove_prefix(1);
    if (is_one_of("wWsS")) return set_of({'\\', sign});
    if (is_one_of("`'")) return {.expression = sign == '`' ? "^" : "$", .is_anchor = true};
    // RE2 knows only the borders of ASCII words, and not on which side the word is.
    const bool is_border = is_one_of("bB<>");
    if (is_border && !options_.utf8) {
      out_.exact_in_ascii = out_.exact_in_ascii && is_one_of("b");
      return {.expression = sign == 'B' ? "" : "\\b", .is_anchor = true};
    }
    out_.exact_in_ascii = false;
    return {.expression = is_border ? "" : any_bytes,
            .longest = is_border ? 0 : unbounded,
            .is_anchor = is_border};
  }

  term character() {
    const bool is_narrow = static_cast<unsigned char>(rest_[0]) < 0x80;
    const std::size_t size = options_.utf8 && !is_narrow ? character_size(rest_) : 1;
    if (size == 0) throw too_odd();
    const std::string bytes(rest_.substr(0, size));
    rest_.remove_prefix(size);
    if (options_.ignore_case && options_.utf8 && !is_narrow) {
      const strings cases = cases_of(bytes);
      if (cases.size() > 1) {
        std::string expression;
        for (const std::string& next : cases) expression += '|' + escaped(next);
        return {grouped(expression.substr(1)), widest_character, cases};
      }
    }
    if (options_.ignore_case && is_narrow && std::isalpha(bytes[0]) != 0) {
      return {{'[', bytes[0], static_cast<char>(bytes[0] ^ 0x20), ']'}, width(), {}, bytes};
    }
    return {escaped(bytes), size, {}, bytes};
  }

  term bracket(std::string_view from) {
    std::size_t at = from.starts_with("[^") ? 2 : 1;
    for (const std::size_t first = at; at < from.size() && (from[at] != ']' || at == first); ++at) {
      if (from[at] != '[' || at + 1 == from.size() ||
          std::string_view(":.=").find(from[at + 1]) == std::string_view::npos)
        continue;
      at = std::min(from.find(std::string{from[at + 1], ']'}, at + 2), from.size()) + 1;
    }
    if (at >= from.size()) throw too_odd();
    if (is_misspelt_class(from.substr(1, at - 1))) {
      throw tool::failure("a class is written as [[:space:]], not as [:space:]");
    }
    rest_ = from.substr(at + 1);
    return set_of(std::string(from.substr(0, at + 1)));
  }

  /// Asks the C library which bytes a pattern for one character matches.
  term set_of(const std::string& pattern) {
    std::string& expression = sets_[pattern];
    if (!expression.empty()) return {expression, width()};
    gnu_regex judge({.patterns = {pattern}, .ignore_case = options_.ignore_case});
    for (int code = 0; code < (options_.utf8 ? 128 : 256); ++code) {
      const auto byte = static_cast<char>(code);
      if (byte != '\n' && judge.matches({&byte, 1})) expression += escaped(byte);
    }
    // RE2 before 2024 loses a case when it joins alternatives such as "a|[aA]". It joins no groups
    // that capture.
    const bool may_be_pair = !options_.ignore_case && expression.size() == escaped("aA").size();
    expression = expression.empty() ? no_byte
                 : may_be_pair      ? "([" + expression + "])"
                                    : '[' + expression + ']';
    const auto is_wide = [](char byte) { return static_cast<unsigned char>(byte) >= 0x80; };
    if (options_.utf8 &&
        (pattern[0] != '[' || pattern[1] == '^' || pattern.find('[', 1) != std::string::npos ||
         std::ranges::any_of(pattern, is_wide))) {
      out_.exact = false;
      expression = grouped(expression + '|' + wide_character);
    }
    return {expression, width()};
  }

  /// Returns whether they allow it to be absent.
  bool add_repeats(term& next) {
    for (bool may_lack = false;;) {
      std::string times;
      for (const char sign : {'*', '+', '?'}) {
        if (times.empty() && take_operator(sign)) times = sign;
      }
      if (times.empty()) times = interval();
      if (times.empty()) return may_lack;
      may_lack = may_lack || times == "*" || times == "?" || times.starts_with("{0");
      next = {grouped(next.expression) + times,
              std::min(next.longest * most_times(times), unbounded),
              may_lack ? strings{} : next.required};
    }
  }

  /// In an extended pattern, a brace that opens no interval is itself.
  [[nodiscard]] bool at_interval() const {
    const std::size_t end = rest_.find_first_not_of("0123456789,", 1);
    return end != std::string_view::npos && end > 1 && rest_[end] == '}' &&
           std::ranges::count(rest_.substr(0, end), ',') <= 1;
  }

  std::string interval() {
    if ((extended_ && !at_interval()) || !take_operator('{')) return "";
    const std::size_t length = std::min(rest_.find_first_not_of("0123456789,"), rest_.size());
    std::string bounds(rest_.substr(0, length));
    rest_.remove_prefix(length);
    const bool closed = take_operator('}');
    if (bounds.starts_with(',')) bounds.insert(bounds.begin(), '0');
    // RE2 would take a number with a leading zero as plain text.
    const std::size_t second = bounds.find(',') + 1;
    const auto is_padded = [&](std::size_t at) {
      return at + 1 < bounds.size() && bounds[at] == '0' && bounds[at + 1] != ',';
    };
    if (!closed || bounds.empty() || is_padded(0) || is_padded(second) ||
        std::ranges::count(bounds, ',') > 1)
      throw too_odd();
    return '{' + bounds + '}';
  }

  const pattern_options& options_;
  bool extended_;
  translation& out_;
  std::string_view rest_;
  std::string plain_;
  std::string_view unplain_;  // What follows `plain_` in the pattern.
  std::map<std::string, std::string> sets_;
};

}  // namespace

translation translate(const pattern_options& options, bool with_expression) {
  translation out;
  translator reader(options, out);
  bool has_strings = true;
  for (const std::string& pattern : options.patterns) {
    const term next = reader.translate(pattern);
    if (with_expression)
      out.expression += (out.expression.empty() ? "(?:" : "|(?:") + next.expression + ')';
    if (with_expression) out.plain_patterns.push_back(reader.plain_form());
    out.longest = std::max(out.longest, next.longest == unbounded ? no_limit : next.longest);
    has_strings = has_strings && !next.required.empty();
    out.required.insert(out.required.end(), next.required.begin(), next.required.end());
  }
  if (options.patterns.empty()) out.expression = no_byte;
  if (!has_strings) out.required.clear();
  out.is_literal =
      out.is_literal && !out.required.empty() && (out.has_same_spans || !with_expression);
  out.exact = out.exact && out.exact_in_ascii;
  return out;
}

}  // namespace lzend::grep
