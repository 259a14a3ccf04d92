// Searching an archive without decoding it.
//
// Every occurrence either touches a literal, or is a copy of an earlier occurrence. So in a packed
// frame that fits the budget, only the text around the literals is looked at. Any other frame is
// decoded and searched, with the same results.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <lzend/contents.hpp>
#include <lzend/export.hpp>

namespace lzend {

/// Looks for one string in memory.
class LZEND_API string_finder {
 public:
  /// `ignore_case` is about ASCII letters.
  explicit string_finder(std::string text, bool ignore_case = false);

  /// Where it first occurs from `from` on, or `npos`.
  [[nodiscard]] std::size_t find(std::string_view bytes, std::size_t from = 0) const;

  /// The string. If case is ignored, it is in small letters.
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] bool ignores_case() const { return ignore_case_; }

 private:
  std::string text_;
  bool ignore_case_;
  /// The places of some bytes that are likely to be rare, the rarest first.
  std::array<std::size_t, 4> places_{};
};

/// Passes on the offset of each occurrence in the archive's whole text, overlapping ones too, in
/// rising order, until `take` returns false. The string is not empty.
LZEND_API void find_string(const archive& source, const string_finder& wanted,
                           const std::function<bool(std::uint64_t offset)>& take);

/// The same for the selected files, in the archive's order, with offsets from the start of each. No
/// occurrence runs from one into the next. Returns what `contents::select` does.
LZEND_API std::vector<std::string> find_in_files(
    const contents& source, const selection& files, const string_finder& wanted,
    const std::function<bool(const selected_file&, std::uint64_t offset)>& take);

/// Says which lines match. Its verdict on a line must depend on that line's bytes alone.
class LZEND_API line_matcher {
 public:
  virtual ~line_matcher() = default;

  /// `lines` is one or more whole lines, each with its '\n'. Returns the offset of any byte of the
  /// first that matches, or `npos`. It may be given lines that no file has.
  virtual std::size_t find(std::string_view lines) = 0;
  /// A matcher for another thread. This may be called from many at once.
  [[nodiscard]] virtual std::unique_ptr<line_matcher> clone() const = 0;
  /// A few strings of which every matching line has one, if such are known. They save time.
  [[nodiscard]] virtual std::vector<string_finder> required() const { return {}; }

  // A matcher may also tell where its matches are. If they are short, a line of more than
  // `long_line` bytes need not be held, unless the sink needs it whole.
  static constexpr std::size_t long_line = std::size_t{256} << 10;
  /// Whether some bytes are a match may depend on up to this many bytes before and after them.
  static constexpr std::size_t margin = 8;
  /// The most bytes that a match can have. A matcher that gives a limit promises that each match
  /// has one of the required strings, and that a line matches just if `visit_matches` finds a
  /// match.
  [[nodiscard]] virtual std::uint64_t longest_match() const { return no_limit; }
  /// Passes on the matches in a line, which has no line end, until `take` returns false. They start
  /// at `from` or later, do not overlap, and may be empty.
  virtual void visit_matches(std::string_view /*line*/, std::size_t /*from*/,
                             const std::function<bool(extent)>& /*take*/) {}
};

struct found_line {
  /// Without its line end.
  std::string_view text;
  /// Where it starts in its file.
  std::uint64_t offset = 0;
  /// Counted from 1, if `search_options::numbers` is set.
  std::uint64_t number = 0;
  /// False for a line of context.
  bool selected = true;
};

struct file_result {
  /// How many lines were selected.
  std::uint64_t count = 0;
  /// Whether the last of them was not passed on, because it is binary.
  bool binary = false;
};

/// Takes what a search finds. Each function returns false to end the search.
class LZEND_API line_sink {
 public:
  virtual ~line_sink() = default;
  virtual bool on_line(const selected_file& file, const found_line& line) = 0;
  /// With `long_lines::matches`, this may come for each match in a long line, in place of
  /// `on_line`. The text and the offset are those of the match, which is not empty.
  virtual bool on_match(const selected_file& /*file*/, const found_line& /*match*/) { return true; }
  /// With `long_lines::places`, this may come in its place. The line has no text, and
  /// `contents::copy` gives its `size` bytes.
  virtual bool on_long_line(const selected_file& /*file*/, const found_line& /*line*/,
                            std::uint64_t /*size*/) {
    return true;
  }
  /// Comes for every file that has been searched to its end, or to `most`.
  virtual bool on_file_end(const selected_file& /*file*/, const file_result& /*result*/) {
    return true;
  }
};

struct search_options {
  /// A file is binary if it has a NUL in its first 96 KiB. Unless all is taken as text, a NUL ends
  /// a line too, and a line that has one for a neighbour is binary in any file.
  enum class binary_files {
    stop,  ///< The search of a file ends at the first selected line that is binary.
    skip,  ///< Binary files count as having no selected line.
    text,
  };
  /// What the sink needs of a selected line that is long.
  enum class long_lines {
    whole,
    places,
    matches,  ///< A NUL beside such a line then does not make it binary.
  };

  selection files = {{}, selection::depth::everywhere};
  /// If set, only the files that it accepts are searched.
  std::function<bool(const selected_file&)> accept = nullptr;
  /// Selects the lines that do not match.
  bool invert = false;
  bool numbers = false;
  /// No line is passed on, and binary lines count too.
  bool count_only = false;
  /// This is ignored if there are lines of context.
  long_lines long_line = long_lines::whole;
  /// Lines of context.
  std::uint64_t before = 0;
  std::uint64_t after = 0;
  /// The most lines that are selected in each file.
  std::uint64_t most = no_limit;
  binary_files binary = binary_files::stop;
  /// Hears of a file that is damaged. If this is not set, the first problem is thrown.
  problem_callback on_problem = nullptr;
};

/// Searches the selected files, in the archive's order. No line runs from one into the next.
/// Returns what `contents::select` does. A line that is held must fit an eighth of the budget.
LZEND_API std::vector<std::string> search_lines(const contents& source, line_matcher& matcher,
                                                line_sink& sink,
                                                const search_options& options = {});

/// A sink that passes on a selected line only in the version where it appears or goes.
///
/// It compares each file with its own earlier version, by the rules that lzendgrep(1) gives for
/// --changes. Those go by all the members' names, so `expect` should come for every archive before
/// the first search. Without it, the members that are no tar are versions of one file.
class LZEND_API change_finder final : public line_sink {
 public:
  /// A line that has gone has its old number, and the path that its file has or would have now.
  using callback =
      std::function<bool(const std::string& path, const found_line& line, bool appears)>;

  /// It holds the selected lines of the last version of each file and of the next, and beyond
  /// `memory` bytes it passes on no more, and the last `finish` throws `memory_error`.
  change_finder(callback take, std::uint64_t memory)
      : take_(std::move(take)), most_memory_(memory) {}

  /// Takes note of the members of the next archive that is going to be searched.
  void expect(const contents& source);

  bool on_line(const selected_file& file, const found_line& line) override;
  /// A binary file, whose lines are not all known, counts as unchanged.
  bool on_file_end(const selected_file& file, const file_result& result) override;
  /// Must be called after the search of each archive. Returns false if the callback has.
  bool finish();

 private:
  struct work;
  work& started();

  /// From the first call on, it holds the `work`. Programs that were built with version 2.1 make
  /// these two members themselves, so there can be no others.
  callback take_;
  std::uint64_t most_memory_;
};

}  // namespace lzend
