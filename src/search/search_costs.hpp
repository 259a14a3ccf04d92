// What the steps of a search cost, by which the guide chooses among them. A wrong figure costs
// time, and never changes a result. They are round figures, mostly between one and four times what
// tests/bench/costs.cpp measures; see docs/performance.md.
#pragma once

#include <chrono>

#include "access/loaded_frames.hpp"

namespace lzend::detail {

/// How many hits can have their lines read and judged in the time that it takes to match all the
/// fresh lines of a frame. A hit counts as 1000 literals, and a sequence as 100.
inline u64 hits_worth_matching_lines(const packed_frame& frame) {
  return 2 * loaded_frame::cost_of(frame) / 1000 + 16;
}

/// How many hits can have their lines read, where each may decode a block, in the time that it
/// takes to spell all the text by windows. That decodes the blocks several times over.
inline u64 hits_worth_fetching(const packed_frame& frame) {
  return 2 * (frame.totals.outer_text() / frame.literals) * frame.literal_blocks.size() + 16;
}

/// How many bytes of a loaded frame can be spelled, and their newlines counted, in the time that it
/// takes to make a `line_counter` for it.
inline u64 cost_of_line_counter(const packed_frame& frame) {
  return frame.literals / 4 + 250 * frame.totals.sequences;
}

/// How long the search for a frame's hits may take. This is a bound, which only a frame with very
/// long chains of copies should reach: a nanosecond for each byte, which a stream would take at
/// best, and 200 for each literal, which leaves room for a slow matcher.
inline std::chrono::nanoseconds time_for_hits(const packed_frame& frame) {
  return std::chrono::seconds(1) +
         std::chrono::nanoseconds(frame.totals.outer_text() + 200 * frame.literals);
}

}  // namespace lzend::detail
