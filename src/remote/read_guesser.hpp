#pragma once

#include <lzend/entry.hpp>

#include "base/bits.hpp"

namespace lzend::detail {

/// Guesses what is worth fetching beyond a read, where the reader has not told.
class read_guesser {
 public:
  /// What is likely to follow, up to `most` bytes: half as much as has been read in a row.
  extent after(extent read, u64 most);

  /// How much to fetch on each side of a read that has found nothing, up to `most` bytes. It grows
  /// with the round trips that such reads have cost, as in a greedy archive, where each tells only
  /// where the next one is.
  u64 margin_for_miss(u64 most);

 private:
  u64 run_ = 0;
  u64 reads_ = 0;  // In that run.
  u64 run_end_ = 0;
  u64 guessed_until_ = 0;
  u64 misses_ = 0;
};

}  // namespace lzend::detail
