#pragma once

#include <array>

#include "access/packed_blocks.hpp"

namespace lzend::detail {

/// The sequences of a frame in a file, as `walk_sequences` wants them. It belongs to one thread,
/// and keeps the last few groups at hand, so that most steps take no lock.
class group_cursor {
 public:
  group_cursor(packed_blocks& blocks, const frame_map& frame) : blocks_(blocks), frame_(frame) {}

  /// It lasts until the next call of any function.
  const placed_group& group(u64 number) {
    held& slot = held_[number % held_.size()];
    if (!slot.group || slot.number != number) slot = {blocks_.group(frame_, number), number};
    return *slot.group;
  }

  /// A sequence goes by its group's number and, in the low bits, its index there.
  static u64 name(u64 group, u64 index) { return group << index_bits | index; }

  const placed_sequence* get(u64 at) {
    return &group(at >> index_bits).sequences[at % bit(index_bits)];
  }
  [[nodiscard]] u64 after(u64 at) const {
    const u64 number = at >> index_bits;
    const bool last = at % bit(index_bits) + 1 == frame_.groups[number].entry.totals.sequences;
    return last ? name(number + 1, 0) : at + 1;
  }
  u64 locate(u64 position) {
    const u64 number = frame_map::last_by(frame_.groups, &frame_map::place::inner_start, position);
    const std::vector<placed_sequence>& all = group(number).sequences;
    return name(number, last_starting_by(all.data(), 0, all.size() - 2, position));
  }
  u64 locate_source(const placed_sequence& /*own*/, u64 position) { return locate(position); }

 private:
  static constexpr u64 index_bits = floor_log2(v2::block_totals::most_sequences);

  struct held {
    std::shared_ptr<const placed_group> group;
    u64 number = 0;
  };

  packed_blocks& blocks_;
  const frame_map& frame_;
  std::array<held, 16> held_;
};

}  // namespace lzend::detail
