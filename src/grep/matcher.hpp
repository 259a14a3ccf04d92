// The engines behind the patterns.
#pragma once

#include "grep/gnu_regex.hpp"
#include "grep/translation.hpp"

namespace lzend::grep {

/// Tells where the matches are by finding one after another.
class matcher : public line_matcher {
 public:
  void visit_matches(std::string_view line, std::size_t from,
                     const std::function<bool(extent)>& take) final {
    for (begin_line(line); from <= line.size();) {
      const std::optional<extent> found = match_in(line, from);
      if (!found || !take(*found)) return;
      from = found->size != 0 ? found->end()
                              : found->offset + std::max<std::size_t>(
                                                    character_size(line.substr(found->offset)), 1);
    }
  }

 private:
  virtual void begin_line(std::string_view /*line*/) {}
  /// The first match in a line from `from` on, which may be empty.
  virtual std::optional<extent> match_in(std::string_view line, std::size_t from) = 0;
};

/// More plain strings than this are looked up in a table.
inline constexpr std::size_t few_strings = 16;

// These throw `failure` for a pattern that is wrong.
std::unique_ptr<matcher> make_posix_matcher(const pattern_options& options);
std::unique_ptr<matcher> make_perl_matcher(const pattern_options& options);
/// For patterns that `form` shows to be plain strings.
std::unique_ptr<matcher> make_list_matcher(const pattern_options& options, translation form);

}  // namespace lzend::grep
