// The engines behind the patterns.
#pragma once

#include "grep/options.hpp"

namespace lzend::grep {

/// A matcher that can also tell where in a line the matches are.
class matcher : public line_matcher {
 public:
  /// The first match in a line from `from` on, which may be empty.
  virtual std::optional<extent> match_in(std::string_view line, std::size_t from) = 0;
};

// These throw `failure` for a pattern that is wrong.
std::unique_ptr<matcher> make_posix_matcher(const pattern_options& options);
std::unique_ptr<matcher> make_perl_matcher(const pattern_options& options);

}  // namespace lzend::grep
