// A frame's hits by the positions of the archive's text, with the layouts taken into account.
#pragma once

#include "search/hit_index.hpp"

namespace lzend::detail {

/// A loaded frame, and where its text lies in the archive's.
struct placed_frame {
  /// These turn a position of the archive's text into one of the frame's inner text, and back.
  [[nodiscard]] u64 inner_of(u64 position) const;
  [[nodiscard]] u64 outer_of(u64 inner) const;
  /// How many newlines the layouts add to [from, until). Returns nothing if DNA is turned round
  /// there, which could move the newlines of the inner text.
  [[nodiscard]] std::optional<u64> added_newlines(u64 from, u64 until) const;

  std::shared_ptr<const loaded_frame> loaded;
  extent text;
  bool is_first = true;
  bool is_last = true;
};

class frame_hits {
 public:
  // These return null if a limit is passed. The frame must outlive the result.
  static std::unique_ptr<frame_hits> of_strings(const archive& source, const placed_frame& frame,
                                                std::span<const string_finder> strings,
                                                search_limits limits);
  static std::unique_ptr<frame_hits> of_lines(const placed_frame& frame,
                                              const line_matcher& matcher, bool nul_ends_lines,
                                              const search_limits& limits);

  /// `ends_matter` says that a line end which a layout puts back could make or break a hit.
  frame_hits(const placed_frame& frame, std::vector<std::unique_ptr<hit_index>> indexes,
             bool ends_matter);

  [[nodiscard]] u64 total() const;
  /// The first position from `from` on that may belong to a hit, or else the frame's end.
  u64 next(u64 from);
  /// The first position from `from` on at which a layout or the end of the frame could make or
  /// break a hit. Up to there, the hits are just those of the inner text.
  [[nodiscard]] u64 next_unsure(u64 from) const;
  /// How many hits of the inner text end in [from, until). Of several strings, only the first
  /// counts.
  [[nodiscard]] u64 count_inner(u64 from, u64 until) const;

 private:
  const placed_frame& frame_;
  std::vector<std::unique_ptr<hit_index>> indexes_;
  /// Where the text differs from the inner text in a way that could make or break a hit.
  std::vector<extent> unsure_;
  // The last question to `next`, and its answer, which holds for every position between the two.
  u64 known_from_ = no_limit;
  u64 known_next_ = 0;
};

}  // namespace lzend::detail
