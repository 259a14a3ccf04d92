#include "grep/gnu_regex.hpp"

#include <lzend/text.hpp>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <cwchar>
#include <cwctype>
#include <map>
#include <mutex>

#include "tool/failure.hpp"

namespace lzend::grep {
namespace {

std::string as_basic_pattern(std::string_view text) {
  std::string pattern;
  for (const char byte : text) {
    if (std::string_view("\\.[*^$").find(byte) != std::string_view::npos) pattern += '\\';
    pattern += byte;
  }
  return pattern;
}

bool is_within_character(std::string_view text, std::size_t offset) {
  for (std::size_t back = 1; back <= std::min(offset, MB_CUR_MAX - 1); ++back) {
    if (character_size(text.substr(offset - back)) > back) return true;
  }
  return false;
}

}  // namespace

std::size_t character_size(std::string_view text, wchar_t* character) {
  std::mbstate_t state{};
  const std::size_t size = std::mbrtowc(character, text.data(), text.size(), &state);
  return size > text.size() ? 0 : std::max<std::size_t>(size, 1);
}

bool starts_with_word(std::string_view text) {
  wchar_t character = 0;
  return character_size(text, &character) != 0 &&
         (character == L'_' || std::iswalnum(static_cast<wint_t>(character)) != 0);
}

bool ends_with_word(std::string_view text) {
  for (std::size_t size = 1; size <= std::min(text.size(), MB_CUR_MAX); ++size) {
    const std::string_view last = text.substr(text.size() - size);
    if (character_size(last) == size) return starts_with_word(last);
  }
  return false;
}

std::vector<std::string> cases_of(std::string_view character) {
  static const std::multimap<wint_t, wint_t> by_capital = [] {
    constexpr wint_t last_with_case = 0x1FFFF;
    std::multimap<wint_t, wint_t> all;
    for (wint_t code = 1; code <= last_with_case; ++code) {
      if (std::towupper(code) != code) all.emplace(std::towupper(code), code);
    }
    return all;
  }();
  std::vector<std::string> cases;
  const auto add = [&](wint_t code) {
    std::array<char, MB_LEN_MAX> bytes{};
    std::mbstate_t state{};
    const std::size_t size = std::wcrtomb(bytes.data(), static_cast<wchar_t>(code), &state);
    if (size <= bytes.size()) cases.emplace_back(bytes.data(), size);
  };
  wchar_t code = 0;
  character_size(character, &code);
  const wint_t capital = std::towupper(static_cast<wint_t>(code));
  add(capital);
  for (auto [at, end] = by_capital.equal_range(capital); at != end; ++at) add(at->second);
  return cases;
}

gnu_regex::compiled::compiled(const std::string& pattern, reg_syntax_t rules) {
  static std::mutex syntax_mutex;  // The library takes the syntax from a global.
  const std::scoped_lock lock(syntax_mutex);
  re_set_syntax(rules);
  buffer.fastmap = static_cast<char*>(std::malloc(UCHAR_MAX + 1));
  if (const char* problem = re_compile_pattern(pattern.data(), pattern.size(), &buffer)) {
    regfree(&buffer);
    throw tool::failure("the pattern '" + printable(pattern) + "': " + problem);
  }
}

int gnu_regex::compiled::length_at(std::string_view line, std::size_t start, std::size_t end) {
  buffer.not_eol = end < line.size() ? 1 : 0;
  const int length =
      re_match(&buffer, line.data(), static_cast<int>(end), static_cast<int>(start), nullptr);
  buffer.not_eol = 0;
  return length;
}

// Patterns with no groups can be one, with a newline for "or". The others number their groups
// from 1.
gnu_regex::gnu_regex(const pattern_options& options)
    : words_(options.words), whole_lines_(options.whole_lines) {
  const reg_syntax_t rules =
      (options.syntax == syntax::extended ? RE_SYNTAX_EGREP : RE_SYNTAX_GREP) |
      (options.ignore_case ? RE_ICASE : 0);
  std::string joined;
  for (const std::string& next : options.patterns) {
    const bool is_fixed = options.syntax == syntax::fixed;
    if (is_fixed || next.find_first_of("\\[(){") == std::string::npos) {
      joined += (is_fixed ? as_basic_pattern(next) : next) + '\n';
    } else {
      patterns_.emplace_back(next, rules);
    }
  }
  if (!joined.empty()) patterns_.emplace_back(joined.substr(0, joined.size() - 1), rules);
}

// For -w, GNU grep tries shorter matches at the same place, and then later places.
std::optional<extent> gnu_regex::match_of(compiled& pattern, std::string_view line,
                                          std::size_t from) const {
  if (line.size() >= INT_MAX) throw tool::failure("a line of 2 GiB is too long for this pattern");
  const auto size = static_cast<int>(line.size());
  if (whole_lines_) {
    return from == 0 && pattern.length_at(line, 0, line.size()) == size
               ? std::optional(extent{0, line.size()})
               : std::nullopt;
  }
  for (int at = static_cast<int>(from); at <= size; ++at) {
    at = re_search(&pattern.buffer, line.data(), size, at, size - at, nullptr);
    if (at < -1) throw std::bad_alloc();
    if (at < 0) break;
    const auto start = static_cast<std::size_t>(at);
    if (is_within_character(line, start) || (words_ && ends_with_word(line.substr(0, start))))
      continue;
    for (int length = pattern.length_at(line, start, line.size()); length >= 0;) {
      const std::size_t end = start + static_cast<std::size_t>(length);
      if (!words_ || !starts_with_word(line.substr(end))) return extent{start, end - start};
      if (length == 0) break;
      length = pattern.length_at(line, start, end - 1);
    }
  }
  return std::nullopt;
}

bool gnu_regex::matches(std::string_view line) {
  return std::ranges::any_of(patterns_,
                             [&](compiled& next) { return match_of(next, line, 0).has_value(); });
}

std::optional<extent> gnu_regex::match_in(std::string_view line, std::size_t from) {
  std::optional<extent> best;
  for (std::size_t i = 0; i < patterns_.size(); ++i) {
    const std::optional<extent> found =
        next_.of(i, from, [&] { return match_of(patterns_[i], line, from); });
    if (found &&
        (!best || std::pair(found->offset, best->size) < std::pair(best->offset, found->size)))
      best = found;
  }
  return best;
}

}  // namespace lzend::grep
