#pragma once

#include "parse/engine.hpp"
#include "parse/leap/end_filter.hpp"
#include "parse/leap/gram_filter.hpp"
#include "parse/leap/long_phrases.hpp"
#include "parse/leap/run_filter.hpp"
#include "parse/leap/suffix_table.hpp"

namespace lzend::detail {

/// Everything that the leap parser knows about one frame, and the search for the next phrase.
///
/// Call a position *valid* if the input from the start of the next phrase up to it is the text
/// before some phrase end. The first valid position after a valid one is the next byte, or the end
/// of a whole phrase that lies across it. docs/algorithm.md has the proof.
class leap_index {  // NOLINT(clang-analyzer-optin.performance.Padding): there is one a parser.
 public:
  /// How far before the next phrase the window must reach.
  static constexpr u64 reach_before =
      std::max(end_filter::longest_far_context, start_filter::longest_before);

  /// The frame starts at position `start` of the window.
  leap_index(memory_account& account, const text_window& window, u64 start,
             const parser_options& options, const engine_tuning& tuning, engine_events& events);

  /// The farthest valid position up to `last`, with the oldest source. The copy has been compared
  /// with the input byte for byte.
  match longest_copy(u64 last);

  /// No valid position lies farther than this beyond the one before it, and no look goes farther.
  [[nodiscard]] u64 widest_gap() const { return longest_phrase_ + end_filter::widest_test; }

  /// Throws `over_budget` if the frame must end with this phrase.
  void append(const frame_phrase& next);

  /// Finishes all work that needs the text of earlier phrases.
  void flush();

 private:
  match search(u64 last);
  bool first_look();
  void cross_first_run();
  bool look(u64 until);
  [[nodiscard]] bool creeps(const match& found) const;
  bool look_far(const match& found);
  bool try_ends(u64 first, u64 passed);
  bool bound_by_new_text();
  bool reach_back();
  bool try_candidate(const match& candidate);
  void turn_lean();

  const text_window& window_;
  engine_events& events_;
  u64 tau_;
  u64 lean_phrases_;
  bool exact_;
  phrase_table phrases_;
  suffix_table suffixes_;
  end_filter ends_;
  long_phrases long_phrases_;
  periodicity runs_;
  run_filter run_ends_;
  gram_filter grams_;
  u64 longest_phrase_ = 0;
  u64 start_;  // Of the next phrase.

  // The state of one search.
  u64 last_ = 0;  // No position beyond it is valid, or allowed.
  match best_{};
  u64 seen_ = 0;     // No position in (best_.end, seen_] is valid.
  u64 invalid_ = 0;  // Bit i: position `start_ + 1 + i` is not valid.
  u64 far_low_ = 0;  // No position in (far_low_, far_high_] is valid.
  u64 far_high_ = 0;
};

}  // namespace lzend::detail
