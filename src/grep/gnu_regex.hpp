#pragma once

#include <regex.h>

#include <cstring>
#include <deque>

#include "grep/next_matches.hpp"
#include "grep/options.hpp"

namespace lzend::grep {

/// The C library's regular expressions, which define what GNU grep's mean. They are slow, and so
/// judge only what RE2 cannot: back-references, and words and classes beyond ASCII.
class gnu_regex {
 public:
  /// Throws `failure` for a pattern that is wrong.
  explicit gnu_regex(const pattern_options& options);

  /// By -w and -x too.
  bool matches(std::string_view line);

  void begin_line() { next_.forget(); }
  /// The leftmost, longest match in that line from `from` on.
  std::optional<extent> match_in(std::string_view line, std::size_t from);

 private:
  struct compiled {
    compiled(const std::string& pattern, reg_syntax_t rules);
    compiled(const compiled&) = delete;
    compiled& operator=(const compiled&) = delete;
    ~compiled() { regfree(&buffer); }

    /// The length of the longest match at `start` within the first `end` bytes, or less than 0.
    int length_at(std::string_view line, std::size_t start, std::size_t end);

    re_pattern_buffer buffer{};
  };

  std::optional<extent> match_of(compiled& pattern, std::string_view line, std::size_t from) const;

  std::deque<compiled> patterns_;
  next_matches next_;
  bool words_;
  bool whole_lines_;
};

inline bool is_ascii(std::string_view text) {
  std::uint64_t all = 0;
  for (std::uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    all |= word;
  }
  for (const char byte : text) all |= static_cast<unsigned char>(byte);
  return (all & 0x8080808080808080) == 0;
}

// Whether a letter, a digit or an underscore stands there, in the locale.
bool starts_with_word(std::string_view text);
bool ends_with_word(std::string_view text);

/// The characters that have the same capital as this one, in the locale.
std::vector<std::string> cases_of(std::string_view character);

/// The bytes of the character at the start of `text` in the locale, or 0 if it is none.
std::size_t character_size(std::string_view text, wchar_t* character = nullptr);

}  // namespace lzend::grep
