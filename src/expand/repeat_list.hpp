#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "expand/range_walk.hpp"

namespace lzend::detail {

/// The stretches of one walk whose bytes are also elsewhere in its buffer. They need no walk of
/// their own, which turns runs and periods into a few large pieces.
///
/// A stretch is spelled from earlier phrases alone. So once the walk is over, the repeats can be
/// filled in the order of their phrases.
class repeat_list {
 public:
  /// Shorter stretches are quicker to walk than to list.
  static constexpr u64 shortest = 128;

  /// Lists `task`, whose bytes are also those before offset `twin`.
  void add(const stretch& task, u64 twin) { repeats_.push_back({task, twin}); }

  /// Lists `task` if a stretch that holds it has been walked lately. If not, it must be walked.
  bool add_if_seen(const stretch& task) {
    stretch& earlier = seen_[task.last % seen_.size()];
    const bool found = earlier.last == task.last && earlier.length >= task.length;
    if (found) {
      add(task, earlier.until);
    } else {
      earlier = task;
    }
    return found;
  }

  /// Calls `visit(twin_end, until, size)` for pieces of the buffer `text`, until it returns false.
  template <class Visit>
  bool visit_all(const u8* text, Visit visit) {
    std::sort(repeats_.begin(), repeats_.end(),
              [](const repeat& a, const repeat& b) { return a.task.last < b.task.last; });
    for (const auto& [task, twin] : repeats_) {
      for (u64 left = task.length; left != 0;) {
        const u64 size = std::min(left, longest_piece);
        left -= size;
        if (!visit(text + twin - left, task.until - left, size)) return false;
      }
    }
    return true;
  }

 private:
  /// The C library moves more with an instruction that crawls at distances of a power of two.
  static constexpr u64 longest_piece = 2 * kibibyte;

  struct repeat {
    stretch task;
    u64 twin;
  };

  std::array<stretch, 128> seen_{};
  std::vector<repeat> repeats_;
};

}  // namespace lzend::detail
