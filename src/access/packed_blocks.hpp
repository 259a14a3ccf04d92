#pragma once

#include "access/block_cache.hpp"
#include "base/byte_buffer.hpp"
#include "format/v2/directory.hpp"

namespace lzend::detail {

/// Where the blocks of a frame of version 2 lie, in the file and in the text.
struct frame_map {
  struct place {
    v2::block_entry entry;
    u64 first_literal;
    u64 inner_start;
    u64 outer_start;
  };

  frame_map(const v2::frame_entry& frame, const archive_origin& where, u64 phrase_limit);

  archive_origin origin;
  u64 limit;
  std::vector<place> literal_blocks;
  std::vector<place> groups;

  /// The last of `places` whose `field` is at most `value`.
  static u64 last_by(const std::vector<place>& places, u64 place::*field, u64 value);
};

/// A group, ready for walks.
struct placed_group {
  /// With one more, which tells where the last ends.
  std::vector<placed_sequence> sequences;
  line_layout layout;
};

/// The decoded blocks of a file's frames of version 2, within a budget. Safe from many threads.
class packed_blocks {
 public:
  packed_blocks(const input_file& file, u64 budget) : file_(file), budget_(budget) {}

  /// Comes for every frame, before any block is asked for.
  void make_room_for(const v2::frame_entry& frame);

  /// While this lives, its thread may hold one block of literals.
  class turn {
   public:
    explicit turn(packed_blocks& blocks);
    turn(const turn&) = delete;
    turn& operator=(const turn&) = delete;
    ~turn();

   private:
    packed_blocks& blocks_;
  };

  std::shared_ptr<const placed_group> group(const frame_map& frame, u64 number);
  std::shared_ptr<const byte_buffer> literals(const frame_map& frame, u64 number, const turn& own);
  /// Past the cache. Only the first `wanted` of the block's bytes may be read.
  std::shared_ptr<const byte_buffer> first_literals(const frame_map& frame, u64 number, u64 wanted,
                                                    const turn& own);
  [[nodiscard]] bool has_literals(const frame_map& frame, u64 number);
  /// How many turns there are at once.
  [[nodiscard]] u64 turns() const { return turns_; }
  void clear();

 private:
  const input_file& file_;
  u64 budget_;
  u64 block_memory_ = 1;
  u64 group_memory_ = 0;
  u64 all_groups_ = 0;
  block_cache groups_;
  block_cache literals_;

  std::mutex mutex_;
  std::condition_variable turn_ended_;
  u64 turns_ = 1;
  u64 taken_turns_ = 0;
};

}  // namespace lzend::detail
