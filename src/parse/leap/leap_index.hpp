#pragma once

#include <optional>

#include "parse/engine.hpp"
#include "parse/leap/end_filter.hpp"
#include "parse/leap/gram_filter.hpp"
#include "parse/leap/start_index.hpp"
#include "parse/leap/suffix_table.hpp"

namespace lzend::detail {

/// Everything that the leap parser knows about one frame, and the search for the next phrase.
///
/// Call a position *valid* if the input from the start of the next phrase up to it is the text
/// before some phrase end. The first valid position after a valid one is the next byte, or the end
/// of a whole phrase that lies across it. docs/algorithm.md has the proof.
class leap_index {
 public:
  /// The frame starts at position `start` of the window.
  leap_index(memory_account& account, const text_window& window, u64 start,
             const parser_options& options, const engine_tuning& tuning, engine_events& events);

  /// The farthest valid position up to `last`, with the oldest source. The copy has been compared
  /// with the input byte for byte.
  match longest_copy(u64 last);

  /// No valid position lies farther than this beyond the one before it, and no search looks farther.
  [[nodiscard]] u64 widest_gap() const { return longest_phrase_ + look_span; }

  /// Throws `over_budget` if the frame must end with this phrase.
  void append(const frame_phrase& next);

  /// Finishes all work that needs the text of earlier phrases.
  void flush();

 private:
  /// The most positions that one look covers: one bit of a word for each.
  static constexpr u64 look_span = 64;
  /// How many filter probes are started before a phrase is looked at.
  static constexpr u64 aimed_span = 40;

  /// The filter keys for the first ends of a copy from `start`.
  struct aimed_keys {
    u64 start = no_limit;
    std::array<u64, aimed_span> keys{};
  };

  /// The positions after `base` that passed the end filter: bit i for `base + 1 + i`.
  struct passed_ends {
    u64 base = 0;
    u64 bits = 0;
  };

  match search();
  bool look();
  bool reach_back();

  void aim_from(u64 start);
  passed_ends filter_first_ends();
  passed_ends filter_later_ends();
  void try_phrases_from(u64 position);

  const text_window& window_;
  engine_events& events_;
  u64 tau_;
  bool exact_;
  phrase_table phrases_;
  suffix_table suffixes_;
  end_filter ends_;
  start_index starts_;
  gram_filter grams_;
  u64 longest_phrase_ = 0;
  aimed_keys aimed_;
  std::vector<phrase_id> candidates_;

  // The state of one search.
  u64 start_;
  u64 last_ = 0;
  match best_{};
  u64 seen_ = 0;     // No position in (best_.end, seen_] is valid.
  u64 scanned_ = 0;  // Every long phrase that starts up to here has been tried.
  u64 first_ends_ = 0;  // The bits of the first look,
  u64 first_seen_ = 0;  // and how far they reach.
};

}  // namespace lzend::detail
