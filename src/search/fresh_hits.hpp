// The first step of a search: the hits that no copy brings.
//
// A hit is an occurrence of a string, or a line that matches, and goes by the position of its last
// byte in the inner text. One that lies inside a copy (for a line: with the line end before it) is
// also in that copy's source. So only the literals are searched, with as much of the copies on both
// sides as a hit could reach into.
#pragma once

#include <lzend/search.hpp>

#include <chrono>
#include <optional>

#include "access/window_speller.hpp"
#include "base/jobs.hpp"

namespace lzend::detail {

/// Beyond these, a stream is the better way.
struct search_limits {
  /// For the hits.
  u64 memory;
  u64 line;
  u64 threads;
  /// A frame whose copies form long chains could take far longer than its text. The results are the
  /// same either way.
  std::chrono::steady_clock::time_point deadline;
  /// The most fresh hits.
  u64 fresh = no_limit;

  [[nodiscard]] bool is_late() const { return std::chrono::steady_clock::now() > deadline; }
};

/// Rising positions, mostly in two bytes each.
class hit_list {
 public:
  void add(u64 position) {
    const u64 gap = position - std::exchange(last_, position);
    if (gap >= far) far_gaps_.push_back(gap);
    gaps_.push_back(static_cast<u16>(std::min(gap, far)));
  }
  void shrink() { gaps_.shrink_to_fit(); }
  [[nodiscard]] u64 size() const { return gaps_.size(); }

  /// Calls `take` for those before `end` that it has not passed on yet.
  template <class Take>
  void pass_before(u64 end, Take take) {
    for (; passed_ < gaps_.size(); ++passed_) {
      const bool is_far = gaps_[passed_] == far;
      const u64 position = last_passed_ + (is_far ? far_gaps_[far_passed_] : gaps_[passed_]);
      if (position >= end) return;
      far_passed_ += is_far ? 1 : 0;
      take(last_passed_ = position);
    }
  }

 private:
  static constexpr u64 far = 0xFFFF;

  std::vector<u16> gaps_;
  std::vector<u64> far_gaps_;
  u64 last_ = 0;
  u64 passed_ = 0;
  u64 far_passed_ = 0;
  u64 last_passed_ = 0;
};

struct fresh_hits {
  struct of_group {
    hit_list hits;
    /// For each sequence, how many bytes at the start of its copy have been searched. The hits that
    /// end in the rest are those of the source.
    std::vector<u32> searched;
  };

  std::vector<of_group> groups;
  u64 count = 0;
  /// Stands for `searched` where that is empty.
  u64 reach = 0;
};

// Nothing if a limit is passed.
/// Of a long string, it looks only for a part.
std::optional<fresh_hits> find_fresh(const loaded_frame& frame, const string_finder& wanted,
                                     const search_limits& limits);
std::optional<fresh_hits> find_fresh(const loaded_frame& frame, const line_matcher& matcher,
                                     bool nul_ends_lines, const search_limits& limits);

// What those two share.

struct gives_up : std::exception {};

/// Counts the hits of all threads.
struct hit_budget {
  static constexpr u64 memory_a_hit = 4;

  void spend(u64 hits) {
    if ((hits != 0 && (spent += hits) > most) || limits.is_late()) throw gives_up();
  }

  const search_limits& limits;
  u64 most = std::min(limits.fresh, limits.memory / memory_a_hit);
  std::atomic<u64> spent = 0;
};

/// Each thread has a `Hunter`, which searches one group after another. They come from all over the
/// frame, so that the first few show if there are far too many hits.
template <class Hunter, class... Arguments>
fresh_hits search_groups(const loaded_frame& frame, const search_limits& limits,
                         const Arguments&... arguments) {
  fresh_hits found;
  found.groups.resize(frame.map.groups.size());
  hit_budget budget{limits};
  constexpr u64 prime = 2'654'435'761;
  const u64 count = found.groups.size();
  share_out<std::optional<Hunter>>(
      count, limits.threads, [&](std::optional<Hunter>& hunter, u64 i) {
        if (i >= 16 + limits.threads && budget.spent / i * count / 3 * 2 > budget.most)
          throw gives_up();
        if (!hunter) hunter.emplace(frame.store, arguments...);
        const u64 number = i * prime % count;
        hunter->search(frame.map.groups[number], budget, found.groups[number]);
        found.groups[number].hits.shrink();
      });
  found.count = budget.spent;
  return found;
}

}  // namespace lzend::detail
