#pragma once

#include "search/file_text.hpp"

namespace lzend::detail {

/// Finds the matches in a line of any length. It holds only a part, and skips what the guide
/// allows.
class long_line_searcher {
 public:
  /// Takes a match, which may be empty, and says whether it wants more.
  using callback = std::function<bool(std::string_view match, u64 offset)>;

  /// Whether a matcher's matches are short enough for a line to be searched in parts.
  static bool suits(const line_matcher& matcher) {
    return matcher.longest_match() <= line_matcher::long_line / 4;
  }

  long_line_searcher(file_text& text, const search_guide& guide, line_matcher& matcher)
      : text_(text), guide_(guide), matcher_(matcher), longest_(matcher.longest_match()) {}

  /// Passes on the matches in one line that start at offset `from` or later. The matcher also sees
  /// up to `line_matcher::margin` bytes before `from`, but none before `least`. So the line must
  /// start at `least`, or else more than that margin before `from`.
  ///
  /// Returns the line's end. If `take` wants no more, it may be an offset within the line instead,
  /// and if the file has no more hits, it may be the file's end.
  u64 search(u64 least, u64 from, const callback& take);

 private:
  file_text& text_;
  const search_guide& guide_;
  line_matcher& matcher_;
  u64 longest_;  // The most bytes in a match.
  std::string part_;
};

}  // namespace lzend::detail
