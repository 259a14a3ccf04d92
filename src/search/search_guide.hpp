#pragma once

#include <lzend/search.hpp>

#include "access/archive_state.hpp"
#include "search/hit_index.hpp"
#include "search/line_counter.hpp"

namespace lzend::detail {

/// What a search looks for. With no matcher, it is the one string.
struct search_goal {
  std::vector<string_finder> strings;
  const line_matcher* matcher = nullptr;
  bool nul_ends_lines = true;
  /// Whether all of the text is going to be searched.
  bool is_wide = true;
  /// If not, as for lines that do not match, it only reads.
  bool can_skip = true;
};

/// Tells a search which parts of an archive's text it may skip, and reads the others for it.
///
/// In each frame it first lets the search go through everything, in case that ends soon. Then it
/// loads the frame and finds its hits. Where that does not apply, nothing is ever skipped.
/// Positions are those of the archive's text.
class search_guide {
 public:
  search_guide(archive_state& source, search_goal goal) : source_(source), goal_(std::move(goal)) {}

  /// The first position in [from, until) that may belong to a match, or else `until`. The lines
  /// that `from` and `until` cut are up to the caller if `judges_lines`.
  u64 next(u64 from, u64 until);
  [[nodiscard]] bool judges_lines() const { return by_lines_; }
  /// Whether the last `next` could not skip anything, so that long reads are best.
  [[nodiscard]] bool is_blind() const { return indexes_.empty(); }
  /// Whether so much has been read that the next `next` will find the frame's hits.
  [[nodiscard]] bool is_due() const { return number_ != no_limit && patience_ == 0; }

  /// How many matching lines end in [from, until), if it knows. A line starts at `from`.
  [[nodiscard]] std::optional<u64> count_matches(u64 from, u64 until) const;
  u64 count_newlines(u64 from, u64 until);

  /// Appends to `out`. `planned_end` is as for `archive::copy`.
  void read(extent range, u64 planned_end, std::string& out);

 private:
  void enter(u64 frame_number);
  void make_indexes();
  void index_strings(const search_limits& limits);
  void find_unsure();
  [[nodiscard]] search_limits limits() const;
  [[nodiscard]] bool covers(u64 from, u64 until) const {
    return frame_ && from >= text_.offset && until <= text_.end();
  }
  [[nodiscard]] u64 inner_of(u64 position) const;
  [[nodiscard]] u64 outer_of(u64 inner) const;
  [[nodiscard]] std::optional<u64> newlines_by_counter(u64 from, u64 until) const;

  archive_state& source_;
  search_goal goal_;

  // Of the frame that the search is in.
  u64 number_ = no_limit;
  extent text_;
  u64 patience_ = 0;  // How much more is read before it is loaded. `no_limit` once that is settled.
  std::shared_ptr<const loaded_frame> frame_;
  std::vector<std::unique_ptr<hit_index>> indexes_;
  bool by_lines_ = false;
  /// Where the text differs from the inner text in a way that could make or break a match.
  std::vector<extent> unsure_;
  u64 known_from_ = no_limit;  // There is no hit from here up to the next.
  u64 known_next_ = 0;
  u64 counted_ = 0;  // Bytes that were spelled only to count their lines.
  std::unique_ptr<line_counter> lines_;
  frame_window window_;
};

}  // namespace lzend::detail
