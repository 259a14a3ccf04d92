#pragma once

#include "parse/leap/periodicity.hpp"
#include "parse/leap/start_filter.hpp"
#include "parse/leap/start_tree.hpp"

namespace lzend::detail {

/// The index behind the reach-back step. It lists the places where a phrase longer than tau may
/// end, if the input repeats it whole from inside the current copy.
///
/// A phrase is found by its start. One that starts with a run would be found from every position of
/// that run, so it is entered from its *anchor* instead: tau - 1 bytes before the run ends. One
/// that is all run is entered by how its run starts, and how far into the run it ends.
class long_phrases {
 public:
  /// What is known about the next phrase. Its copy goes from `start` to `known` at least, and only
  /// ends in (seen, last] are still open. `seen` is at least tau beyond `known`.
  struct open_ends {
    u64 start;
    u64 known;
    u64 seen;
    u64 last;
    u64 invalid;  // Bit i: position `start + 1 + i` is not valid, so no phrase starts there.
  };

  long_phrases(memory_account& account, const text_window& window, const phrase_store& store,
               u64 limit, u64 tau, const kernels& code);

  /// Takes in the newest phrase, which is the input at [start, end).
  void add_newest(u64 start, u64 end);
  void flush() { tree_.commit(); }
  void turn_lean() { filter_.turn_lean(); }

  /// Starts a search in which no phrase can start at or before `position`.
  void begin_search(u64 position);
  /// How many positions a full scan of a copy up to `known` would still take.
  [[nodiscard]] u64 unscanned(u64 known) const;

  /// Scans on, nearest starts first, until there are candidates. None are left when it returns
  /// none. They come farthest first.
  std::span<const match> next_candidates(const open_ends& open);

 private:
  void add_whole_run(u64 end, u64 length);
  void find_in_run(const open_ends& open);
  /// A hash of the byte before a run, and its first period.
  [[nodiscard]] u64 run_key(const u8* run) const;

  const text_window& window_;
  const phrase_store& store_;
  u64 limit_;
  u64 tau_;
  periodicity runs_;
  start_filter filter_;
  start_tree tree_;

  // The state of one search.
  u64 reached_ = 0;  // The positions up to here have been put into `unscanned_`.
  u64 run_end_ = 0;  // Of the last run that was searched.
  std::vector<start_filter::span> unscanned_;
  std::vector<u64> positions_;  // They have passed the filter, and wait for the tree.
  std::vector<match> candidates_;
};

}  // namespace lzend::detail
