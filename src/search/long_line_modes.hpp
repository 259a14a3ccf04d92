// What a search does with a line that is too long to hold: it counts the line, passes on its
// matches, or passes on its place.
#pragma once

#include "search/file_search.hpp"
#include "search/long_line.hpp"

namespace lzend::detail {

class long_line_mode {
 public:
  /// Null if the options or the matcher need every line whole. `most_memory` is for held text.
  static std::unique_ptr<long_line_mode> make(file_search& search, u64 most_memory);

  long_line_mode(file_search& search, u64 longest_held)
      : search_(search),
        longest_held_(longest_held),
        parts_(search.text, search.guide, search.matcher) {}
  virtual ~long_line_mode() = default;

  /// A line with more bytes than this is a long one.
  [[nodiscard]] u64 longest_held() const { return longest_held_; }

  /// Searches the line that holds offset `from`. The caller knows that no match in that line starts
  /// before `from`. Moves the cursor behind the line, unless the file's search ends with it.
  void search_line(u64 from);

 protected:
  /// The line's start is not known yet. It lies between `least` and `from`, where the search
  /// begins.
  struct long_line {
    u64 least;
    u64 from;
    bool has_match = false;
  };

  /// Takes a match, and returns whether it wants the next. `line.has_match` is not yet set for it.
  virtual bool take_match(const long_line& /*line*/, std::string_view /*match*/, u64 /*offset*/) {
    return false;
  }
  /// These come for a selected line: the first before its end is sought, and the second after.
  virtual void on_selected() {}
  virtual void on_end(const long_line& /*line*/, u64 /*end*/) {}

  file_search& search_;

 private:
  u64 longest_held_;
  long_line_searcher parts_;
};

}  // namespace lzend::detail
