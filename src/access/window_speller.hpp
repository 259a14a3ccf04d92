// Fills a window with a packed frame's text: first its inner text, and then the layouts.
#pragma once

#include "access/frame_reader.hpp"
#include "access/window_plan.hpp"

namespace lzend::detail {

/// A whole frame in memory.
struct loaded_frame {
  loaded_frame(const storage& file, const packed_frame& frame, u64 threads);
  static u64 memory_for(const packed_frame& frame);
  /// About how many bytes of text could be spelled by plans in the time that loading takes.
  static u64 cost_of(const packed_frame& frame) {
    return (frame.literals + 100 * frame.totals.sequences) / 2;
  }

  const packed_frame& map;
  sequence_store store;
  /// For each group.
  std::vector<text_layout> layouts;
  kin_order order;
};

// The window comes with its start and its size. So does its mask, if damage is to be marked.
void spell_window(const loaded_frame& frame, u64 threads, frame_window& window);
void spell_window(packed_blocks& blocks, const packed_frame& frame, const plan_settings& settings,
                  frame_window& window);

}  // namespace lzend::detail
