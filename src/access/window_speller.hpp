// Fills a window with a packed frame's text: first its inner text, and then the layouts.
#pragma once

#include "access/frame_reader.hpp"
#include "access/loaded_frames.hpp"
#include "access/window_plan.hpp"

namespace lzend::detail {

// The caller sets the window's start, and sizes its text. If it sizes the mask too, damage is
// marked there rather than thrown.
void spell_window(const loaded_frame& frame, u64 threads, frame_window& window);
void spell_window(packed_blocks& blocks, const packed_frame& frame, const plan_settings& settings,
                  frame_window& window);

}  // namespace lzend::detail
