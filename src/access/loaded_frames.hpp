#pragma once

#include <deque>
#include <mutex>

#include "format/frame_loader.hpp"

namespace lzend::detail {

/// A frame in memory, or its outline.
struct loaded_frame {
  loaded_frame(const storage& file, const packed_frame& frame, u64 threads,
               frame_part loaded = frame_part::whole);
  static u64 memory_for(const packed_frame& frame, frame_part loaded = frame_part::whole);
  /// How many bytes of text can be spelled by plans in the time that loading takes: half a byte for
  /// each literal, and 50 for each sequence. These are round figures, up to twice what
  /// tests/bench/costs.cpp measures; see docs/performance.md.
  static u64 cost_of(const packed_frame& frame) {
    return (frame.literals + 100 * frame.totals.sequences) / 2;
  }

  const packed_frame& map;
  frame_part part;
  sequence_store store;
  /// For each group.
  std::vector<text_layout> layouts;
  kin_order order;
};

/// What a reader knows of each packed frame: its map, whether it has met damage there, and the
/// whole frame if that is loaded. Once the frames have been added, it is safe from many threads,
/// though only one at a time may load or drop frames, or ask for `memory`.
class loaded_frames {
 public:
  void add(packed_frame map);
  /// Adds an increment's blocks to the last frame.
  void extend_last(const packed_frame& own);
  [[nodiscard]] u64 size() const { return frames_.size(); }
  [[nodiscard]] const packed_frame& map_of(u64 frame) const { return frames_[frame].map; }

  /// Null unless the frame is loaded.
  std::shared_ptr<const loaded_frame> find(u64 frame);
  bool is_damaged(u64 frame);
  void note_damage(u64 frame);

  /// Counts text that had to be spelled without the whole frame.
  void count_spelled(u64 frame, u64 bytes);
  /// Whether that text, with `expected` bytes more, costs as much as loading the frame would.
  bool pays_to_load(u64 frame, u64 expected);
  /// Starts that count afresh.
  void forget_spelled(u64 frame);

  /// Returns null, and notes the damage, if the frame has any.
  std::shared_ptr<const loaded_frame> load(u64 frame, const storage& file, u64 threads);
  void drop_all();
  /// What the loaded frames take together.
  [[nodiscard]] u64 memory() const { return memory_; }

 private:
  struct frame_state {
    packed_frame map;
    std::shared_ptr<const loaded_frame> whole = nullptr;
    u64 spelled = 0;
    bool is_damaged = false;
  };

  std::mutex mutex_;
  std::deque<frame_state> frames_;  // A loaded frame refers to its map, so they must not move.
  std::vector<u64> loaded_;         // The numbers of those that are loaded.
  u64 memory_ = 0;
};

}  // namespace lzend::detail
