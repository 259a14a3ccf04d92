// Spells a stretch of a frame's inner text while only a block or two of the frame is in memory.
//
// A late version takes its bytes from all over the literals, so following each copy as it comes
// would decode the same blocks again and again. This turns the loop round. Every copy points
// backwards, so the groups are visited once each, from the last to the first, and each passes what
// it cannot answer on to an earlier one. What remains are pieces of literals, in a list for each
// block. Then each block is decoded once, and scattered. Last come the copies whose source lies in
// the window itself.
#pragma once

#include "access/packed_blocks.hpp"

namespace lzend::detail {

/// Where the inner text from `start` on goes.
struct inner_window {
  u64 start = 0;
  std::span<u8> text;
  /// If this is not empty, damage is marked here and its first fault kept, rather than thrown.
  std::span<u8> mask;
  std::exception_ptr damage;
};

struct plan_settings {
  /// For the lists. Beyond that, `spell_by_plan` throws `over_budget`.
  u64 memory = 0;
  u64 threads = 1;
  /// Whether blocks of literals go into the cache.
  bool keep = true;
};

/// The window has less than 2 GiB, and a mask comes as zeros.
void spell_by_plan(packed_blocks& blocks, const packed_frame& frame, inner_window& window,
                   const plan_settings& settings);

}  // namespace lzend::detail
