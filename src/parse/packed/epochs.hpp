#pragma once

#include "base/bits.hpp"

namespace lzend::detail {

/// Keeps the text of a frame that has outgrown memory from needing too many blocks at once. It
/// measures text by its weight: the bytes of cache that its literals and sequences would fill.
///
/// Short copies from anywhere would tie each stretch to blocks all over the frame, and comparing a
/// later version with it would need them all. So the text is divided into epochs, each of which
/// fits the cache well, and only a guide may reach an earlier one. That rule is lifted while such
/// copies would save much, as in a log whose lines keep coming back.
///
/// Even so, a late version is made of scraps of all the earlier ones. When those no longer fit, and
/// there is no credit for fetching them, a fresh start stores a stretch with no copy from before
/// it. Later versions then have a compact source.
class epochs {
 public:
  /// Comes before each chunk. `was_starved` says that the last one has lacked credit.
  void move_on(u64 position, u64 weight, u64 cache, bool was_starved);

  /// No copy may have its source before this.
  [[nodiscard]] u64 floor() const { return floor_.position; }
  /// Whether a candidate that is no guide may be tried. If not, it counts what that may forgo.
  bool admits(u64 source);
  /// Hears of a copy that no guide has led to.
  void note_copy(u64 source, u64 length) { gain_ += source < epoch_.position ? length : 0; }

 private:
  struct point {
    u64 position = 0;
    u64 weight = 0;
  };

  void watch_hunger(point now, u64 cache, bool was_starved);

  point last_;
  point epoch_;
  point floor_;     // It is 0 unless a fresh start is under way.
  u64 hunger_ = 0;  // The weight that has come lately while credit was lacking.

  // What copies from earlier epochs have saved, or would have, since the frame had a weight.
  u64 gain_ = 0;
  u64 gain_since_ = 0;
  bool is_open_ = false;
};

}  // namespace lzend::detail
