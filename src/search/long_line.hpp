#pragma once

#include "search/file_text.hpp"

namespace lzend::detail {

/// Finds the matches in a line of any length. It holds only a part, and skips what the guide
/// allows.
class long_line_searcher {
 public:
  /// Takes a match, which may be empty, and says whether it wants more.
  using callback = std::function<bool(std::string_view match, u64 offset)>;

  /// Whether it can work with this matcher.
  static bool suits(const line_matcher& matcher) {
    return matcher.longest_match() <= line_matcher::long_line / 4;
  }

  long_line_searcher(file_text& text, const search_guide& guide, line_matcher& matcher)
      : text_(text), guide_(guide), matcher_(matcher), longest_(matcher.longest_match()) {}

  /// Passes on the matches that start in a line from `from` on. The line starts at `least`, or well
  /// between the two. Returns where it has stopped: in the line, at its end, or at the file's end
  /// if nothing is left to find.
  u64 search(u64 least, u64 from, const callback& take);

 private:
  file_text& text_;
  const search_guide& guide_;
  line_matcher& matcher_;
  u64 longest_;
  std::string part_;
};

}  // namespace lzend::detail
