#pragma once

#include <atomic>

#include "base/lru_cache.hpp"
#include "format/frame_loader.hpp"

namespace lzend::detail {

/// A group of sequences, each with its position in the frame's inner text.
struct placed_group {
  /// An extra one at the end tells where the last real one ends.
  std::vector<placed_sequence> sequences;
  text_layout layout;

  /// The index of the sequence that holds a position of the frame's inner text.
  [[nodiscard]] u64 locate(u64 position) const {
    return last_starting_by(sequences.data(), 0, sequences.size() - 2, position);
  }
  static u64 memory_for(const block_totals& totals) {
    return (totals.sequences + 1) * sizeof(placed_sequence) +
           2 * (totals.series + totals.stretches) * (sizeof(line_series) + sizeof(u64));
  }
};

/// The decoded blocks of a file's packed frames, within a budget. Safe from many threads.
///
/// Only a few blocks are decoded at once, each by a decoder whose buffers come out of the budget
/// first. The rest is for the caches, less what the reader borrows for windows and loaded frames.
class packed_blocks {
 public:
  packed_blocks(const storage& file, u64 budget, u64 threads)
      : file_(file), budget_(budget), threads_(threads) {}

  /// The cache that holds all of a frame's literals. The eighth on top is for rounding up to pages.
  static u64 cache_for_literals(const packed_frame& frame) {
    return frame.literals + frame.literals / 8;
  }

  /// Must be called for every frame, before any block is asked for.
  void make_room_for(const packed_frame& frame);
  /// What one decoder takes.
  [[nodiscard]] u64 least_memory() const { return block_memory_ + group_memory_; }
  [[nodiscard]] u64 decoders() const { return most_decoders_; }
  /// What the decoders leave of the budget.
  [[nodiscard]] u64 rest() const {
    return budget_ - std::min(budget_, decoders() * least_memory());
  }
  /// Gives up decoders until the rest is at least `bytes`, or only one is left.
  void give_way(u64 bytes);
  /// Resizes the caches so that they leave `bytes` of the rest free. If they then have room for
  /// `literals` bytes, the cache of literals gets at least that.
  void lend(u64 bytes, u64 literals = no_budget);

  std::shared_ptr<const placed_group> group(const packed_frame& frame, u64 number);
  /// Says that a group is about to be used.
  void expect_group(const frame_block& from);
  /// As `frame_reader::checks`.
  std::vector<text_check> checks(const packed_frame& frame);

  /// Passes on at least the first `wanted` literals of a block. If it has to be decoded, `keep`
  /// says whether to decode all of it, for the cache.
  void use_literals(const frame_block& from, u64 wanted, bool keep,
                    const std::function<void(std::string_view)>& use);
  /// Says that a block of literals is about to be used. Returns whether it will have to be read.
  bool expect_literals(const frame_block& from);

  void clear();

 private:
  struct decoder {
    block_loader loader;
    byte_buffer literals;
  };

  /// Waits until a decoder is free, and calls `work` with it. `memory` is what the block takes.
  void with_decoder(u64 memory, const std::function<void(decoder&)>& work);

  const storage& file_;
  u64 budget_;
  u64 threads_;
  u64 block_memory_ = 1;
  u64 group_memory_ = 0;
  u64 all_groups_ = 0;
  lru_cache<placed_group> groups_;
  lru_cache<byte_buffer> literals_;

  std::mutex mutex_;
  std::condition_variable decoder_freed_;
  std::vector<std::unique_ptr<decoder>> idle_;
  std::atomic<u64> most_decoders_ = 1;
  u64 busy_ = 0;
};

}  // namespace lzend::detail
