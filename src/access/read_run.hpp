#pragma once

#include <algorithm>
#include <mutex>

#include "base/bits.hpp"

namespace lzend::detail {

/// Notices reads that come one after the other, and guesses how far they will go on. Safe from many
/// threads.
class read_run {
 public:
  struct guess {
    /// How many more bytes are likely to be read in order. It is 0 until a run has shown.
    u64 bytes;
    bool is_first_read;
  };

  /// Notes a read. A run is taken to go on for as long again, so that at most half of the work that
  /// is done for it is wasted.
  guess follow(u64 frame, u64 offset, u64 size) {
    const std::scoped_lock lock(mutex_);
    const bool is_first = frame_ == none;
    if (frame != frame_ || offset + slack < end_ || offset > end_ + slack) {
      frame_ = frame;
      start_ = end_ = offset;
    }
    const u64 so_far = end_ - start_;
    end_ = std::max(end_, offset + size);
    return {so_far < slack ? 0 : so_far, is_first};
  }

  /// Notes that the last read has been served up to this offset.
  void extend(u64 end) {
    const std::scoped_lock lock(mutex_);
    end_ = std::max(end_, end);
  }

 private:
  /// A read belongs to the run if it starts this near its end. FUSE sends reads out of order.
  static constexpr u64 slack = mebibyte;
  static constexpr u64 none = ~u64{0};

  std::mutex mutex_;
  u64 frame_ = none;
  u64 start_ = 0;
  u64 end_ = 0;
};

}  // namespace lzend::detail
