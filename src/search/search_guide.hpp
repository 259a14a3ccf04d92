#pragma once

#include <lzend/search.hpp>

#include "access/behind_archive.hpp"
#include "search/frame_hits.hpp"
#include "search/line_counter.hpp"

namespace lzend::detail {

/// What a search looks for: the lines that the matcher selects, each of which has one of the
/// strings if there are any. With no matcher, it looks for the one string.
struct search_goal {
  std::vector<string_finder> strings;
  const line_matcher* matcher = nullptr;
  bool nul_ends_lines = true;
  /// Whether all of the text is going to be searched.
  bool is_wide = true;
  bool only_counts = false;
};

/// Tells a search which parts of an archive's text it may skip, and reads the others for it.
///
/// In each frame it first lets the search go through everything, in case that ends soon. Then it
/// loads the frame, or else its outline, and finds its hits. Where that does not apply, nothing is
/// ever skipped. Positions are those of the archive's text.
class search_guide {
 public:
  search_guide(archive source, search_goal goal)
      : source_(std::move(source)), goal_(std::move(goal)) {}

  /// The first position in [from, until) that may belong to a match, or else `until`.
  u64 next(u64 from, u64 until);
  /// Whether `next` goes by the matcher's verdicts on whole lines. Then the caller must search the
  /// lines that `from` and `until` cut, as a part of a line may match where the whole does not.
  [[nodiscard]] bool judges_lines() const { return by_lines_; }
  /// Whether the last `next` could not skip anything, so that long reads are best.
  [[nodiscard]] bool is_blind() const { return !hits_; }
  /// Whether so much has been read that the next `next` will find the frame's hits.
  [[nodiscard]] bool is_due() const { return number_ != no_limit && patience_ == 0; }

  /// The first position in [from, until) that may end a line, or else `until`. The caller is going
  /// to look through `step` bytes from there.
  u64 next_line_end(u64 from, u64 until, u64 step);

  struct line_count {
    u64 matches;
    u64 until;
  };
  /// Counts the matching lines from `from` on, which is the start of a line. It goes as far towards
  /// `until` as it is sure, and says how far. It must follow a `next(from)` that has judged lines.
  [[nodiscard]] line_count count_matches(u64 from, u64 until) const;
  /// How many newlines [from, until) has, if it knows a quicker way than reading it.
  std::optional<u64> count_newlines(u64 from, u64 until);

  /// Appends to `out`. `planned_end` is as for `archive::copy`.
  void read(extent range, u64 planned_end, std::string& out);

 private:
  /// Moves on to the frame of a position. Returns false, and stays, if that is an earlier frame, to
  /// which a hard link may lead.
  bool go_to(u64 position);
  [[nodiscard]] bool is_loaded() const {
    return frame_.loaded && frame_.loaded->part == frame_part::whole;
  }
  bool load();
  [[nodiscard]] bool has_few_strings() const;
  void find_hits();
  void find_hits_by_blocks();
  void find_line_ends();
  [[nodiscard]] search_limits limits() const;
  [[nodiscard]] bool pays_to_count(u64 until) const;
  [[nodiscard]] bool covers(u64 from, u64 until) const {
    return is_loaded() && from >= frame_.text.offset && until <= frame_.text.end();
  }

  archive source_;
  search_goal goal_;

  // The rest is for the frame that the search is in.
  u64 number_ = no_limit;
  placed_frame frame_;
  /// How many more bytes are read before its hits are looked for. It is `no_limit` once they have
  /// been, or if they never will be.
  u64 patience_ = 0;
  std::unique_ptr<frame_hits> hits_;
  bool by_lines_ = false;
  /// The same count for its line ends, which are listed only if they are few.
  u64 patience_for_ends_ = 0;
  std::unique_ptr<frame_hits> ends_;
  /// How much has been spelled only to count its newlines. `no_limit` once a better way is tried.
  u64 counted_ = 0;
  std::unique_ptr<line_counter> lines_;
  frame_window window_;
};

}  // namespace lzend::detail
