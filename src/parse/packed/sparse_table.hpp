#pragma once

#include "parse/packed/anchor_table.hpp"

namespace lzend::detail {

/// An even sample of all the anchors of a frame, in a fixed size.
///
/// Each anchor has a rank, which is a part of its hash, and each slot keeps the highest that has
/// come to it. Age plays no part. So old text is as well known as new, and as the text grows, the
/// sample thins out everywhere alike.
class sparse_table {
 public:
  explicit sparse_table(u64 bytes) : size_(std::max<u64>(bytes / sizeof(u64), 1)) {
    slots_.fit(size_);
  }

  [[nodiscard]] u64 bytes() const { return page_block::fitted_size(size_ * sizeof(u64)); }
  /// About how many literals there are for each anchor that it holds.
  [[nodiscard]] u64 spacing() const { return spacing_; }

  void prefetch_slot(const anchor& next) const {
    if (rank_of(next.hash) >= least_rank_) prefetch(&slots_[index_of(next)]);
  }

  /// As `anchor_table::exchange`.
  u64 exchange(const anchor& next) {
    if (++seen_ % recount == 0) thin_out();
    const u64 rank = rank_of(next.hash);
    if (rank < least_rank_) return anchor_table::none;
    u64& slot = slots_[index_of(next)];
    const u64 old = slot;
    if (rank >= rank_of(old)) slot = rank << position_bits | (next.position + 1);
    return rank == rank_of(old) ? (old & (bit(position_bits) - 1)) - 1 : anchor_table::none;
  }

 private:
  static constexpr u64 position_bits = 40;
  static constexpr u64 ranks = bit(64 - position_bits);
  /// The least rank is worked out again after so many anchors.
  static constexpr u64 recount = 1024;

  /// Anchors that could not hold a slot for long are spared the cache miss. About three for each
  /// slot are above the least rank, so hardly a slot stays empty.
  void thin_out() {
    least_rank_ = ranks - divide_up(ranks, seen_ / (3 * size_) + 1);
    spacing_ = anchor::usual_spacing * (seen_ / size_ + 1);
  }
  static u64 rank_of(u64 hash_or_slot) { return hash_or_slot >> position_bits; }
  [[nodiscard]] u64 index_of(const anchor& next) const {
    return multiply_high(next.hash << (64 - position_bits), size_);
  }

  memory_account account_{no_budget};
  page_array<u64> slots_{account_};
  u64 size_;
  u64 seen_ = 0;
  u64 least_rank_ = 0;
  u64 spacing_ = anchor::usual_spacing;
};

}  // namespace lzend::detail
