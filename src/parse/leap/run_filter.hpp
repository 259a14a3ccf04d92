// Rules out the ends that lie in a run, in a text that is mostly runs of many lengths.
//
// In such a text, as in a disk image, the last bytes before most phrase ends are the same, so the
// other filters pass thousands of positions for each phrase. What tells those ends apart is their
// *shape*: how far they lie into their run, the few bytes between that run and the one before, and
// the length of that one. This filter holds the shape of every phrase end.
//
// Here a byte is *quiet* if it equals the one 24 bytes before it, and a run is 32 or more quiet
// bytes in a row. So equal text has equal shapes, wherever it lies.
#pragma once

#include <optional>

#include "base/probe_table.hpp"
#include "parse/leap/phrase_table.hpp"

namespace lzend::detail {

class run_filter {
 public:
  /// It costs nothing until at least `threshold` phrases, and an eighth of all, have ended in runs.
  run_filter(memory_account& account, const text_window& window, const phrase_store& store,
             u64 threshold);

  /// Takes in the newest phrase, which is the input at [start, end).
  void add_newest(u64 start, u64 end);

  /// False only if the input at [start, end) is not the text before any phrase end.
  bool may_end(u64 start, u64 end) { return !shapes_ || has_shape(start, end); }

 private:
  /// The runs before some position.
  struct shape {
    u64 run_start = 0;
    /// A hash of the bytes between the two runs. Nothing if there are not two that close.
    std::optional<u64> gap = std::nullopt;
    u64 earlier_length = 0;
    /// False if the earlier run may have begun before the text that was looked at.
    bool is_exact = true;
  };

  struct slot {
    u32 key;
    u32 value;  // The longest earlier run that goes with this key.
    [[nodiscard]] bool empty() const { return value == 0; }
    [[nodiscard]] u32 hash() const { return key; }
  };

  void begin();
  void follow(const u8* text, u64 size);
  void enter_shape();
  [[nodiscard]] u64 find(u32 key) const;
  bool has_shape(u64 start, u64 end);
  void look_back(u64 start, u64 end);

  memory_account& account_;
  const text_window& window_;
  const phrase_store& store_;
  u64 threshold_;
  u64 ends_in_runs_ = 0;
  std::optional<probe_table<slot>> shapes_;

  // Of the frame's text so far.
  u64 followed_ = 0;
  u64 earlier_end_ = 0;
  shape last_;
  bool has_gap_hash_ = false;

  // Of the last question. The answer holds for all ends in the same run, up to `asked_end_`.
  u64 asked_start_ = no_limit;
  u64 asked_end_ = 0;
  shape asked_;
};

}  // namespace lzend::detail
