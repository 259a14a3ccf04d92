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

/// The memory that is to be filled with a frame's inner text, from position `start` on.
struct inner_window {
  u64 start = 0;
  std::span<u8> text;
  /// If this is empty, damage is thrown. Otherwise it is marked here, and `damage` gets the first.
  std::span<u8> mask;
  std::exception_ptr damage;
};

struct plan_settings {
  /// The most that the plan's lists may take. Beyond that, `spell_by_plan` throws `over_budget`.
  u64 memory = 0;
  u64 threads = 1;
  /// Whether blocks of literals go into the cache.
  bool keep = true;
};

/// The window must have less than 2 GiB. Its mask, if it has one, must be all zeros.
void spell_by_plan(packed_blocks& blocks, const packed_frame& frame, inner_window& window,
                   const plan_settings& settings);

}  // namespace lzend::detail
