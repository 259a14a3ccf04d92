#pragma once

#include <algorithm>
#include <string_view>

#include "base/bits.hpp"

namespace lzend::detail {

/// From which lengths on a copy takes fewer bits than its bytes would as literals.
struct thresholds {
  static constexpr u8 usual_density = 16;
  static constexpr u8 high_density = 32;

  /// At a new distance.
  u64 far;
  /// The same, if the source is in the current block of literals, whose coder finds it too.
  u64 near;
  /// At a recent distance.
  u64 repeat;
  /// For a piece of a match that had to be cut at a literal.
  u64 piece;
  /// How many positions in 256 are anchors. More find shorter copies, for time and memory.
  u8 density;
  /// Whether a change is looked up even if the copy before it resumes. Another version may have it
  /// too, unless it is an address.
  bool changes_recur = true;

  /// At a distance near the last. Within the current block, only a quick coder leaves that to gain.
  [[nodiscard]] u64 shifted(bool is_in_block) const {
    return is_in_block && near > 256 ? near : 32;
  }
};

/// Judges what kind of text a frame has, and so which copies pay. It goes by a sample that it takes
/// now and then, and by the matches that the parser finds.
class text_judge {
 public:
  /// `near` and `lzma` are the level's. `longest` is the longest copy.
  text_judge(u64 near, bool lzma, u64 longest) : near_(near), lzma_(lzma), longest_(longest) {}

  [[nodiscard]] const thresholds& least() const { return least_; }

  /// Takes a sample if one is due. `text` is the input from `position` of the frame on.
  void look_at(u64 position, std::string_view text) {
    if (position >= next_look_) look_now(position, text);
  }
  /// The same for the literals of an old frame, from number `literal` on, while they are indexed.
  /// They set the density of anchors, and tell nothing of the new text.
  void look_at_old(u64 literal, std::string_view literals);

  /// Hears of a match whose source is in the current block of literals.
  void note_near_match(u64 length, u64 distance) {
    if (length < least_.far || length >= short_match) return;
    const u64 jump =
        std::max(last_short_distance_, distance) - std::min(last_short_distance_, distance);
    scattered_ += static_cast<u64>(jump > short_match);
    last_short_distance_ = distance;
  }

  /// Whether the last sample was as good as random.
  [[nodiscard]] bool is_random() const { return is_random_; }
  /// Whether most samples have been padded with runs of a byte, as an alignment is with gaps.
  [[nodiscard]] bool is_mostly_padded() const { return padded_looks_ * 2 > looks_; }

 private:
  static constexpr u64 short_match = 256;

  void look_now(u64 position, std::string_view text);

  u64 near_;
  bool lzma_;
  u64 longest_;
  thresholds least_{};
  bool is_random_ = false;
  u64 next_look_ = 0;
  u64 next_old_look_ = 0;
  u64 looks_ = 0;
  u64 padded_looks_ = 0;
  u64 scattered_ = 0;  // How many short matches came from another place than the one before.
  u64 last_short_distance_ = 0;
};

}  // namespace lzend::detail
