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

/// If a search of the sequences passes one of these, the frame is decoded and searched instead.
struct search_limits {
  /// The bytes that the hits may take.
  u64 memory;
  /// The longest line that may be gathered.
  u64 line;
  u64 threads;
  /// A frame whose copies form long chains could take far longer than its text. The results are the
  /// same either way.
  std::chrono::steady_clock::time_point deadline;
  /// The most fresh hits.
  u64 fresh = no_limit;

  [[nodiscard]] bool is_late() const { return std::chrono::steady_clock::now() > deadline; }
};

/// A list of rising positions. It stores the gaps between them, most of which take two bytes.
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
  /// Where `searched` is empty, this many bytes of every copy have been searched.
  u64 reach = 0;
};

/// These return nothing if a limit is passed. Of a long string, only a part is looked for, so its
/// hits are places where the string may be.
std::optional<fresh_hits> find_fresh(const loaded_frame& frame, const string_finder& wanted,
                                     const search_limits& limits);
std::optional<fresh_hits> find_fresh(const loaded_frame& frame, const line_matcher& matcher,
                                     bool nul_ends_lines, const search_limits& limits);
/// For a frame of `source` of which only the outline is loaded. It also returns nothing for damage.
std::optional<fresh_hits> find_fresh_by_blocks(const archive& source, const loaded_frame& outline,
                                               const string_finder& wanted,
                                               const search_limits& limits);

// The rest is shared by those functions.

/// Thrown when a limit is passed.
struct gives_up : std::exception {};

/// Counts the hits of all threads, and gives up when they are too many or the time is over.
struct hit_budget {
  static constexpr u64 memory_a_hit = 4;

  void spend(u64 hits) {
    if ((hits != 0 && (spent += hits) > most) || limits.is_late()) throw gives_up();
  }

  const search_limits& limits;
  u64 most = std::min(limits.fresh, limits.memory / memory_a_hit);
  std::atomic<u64> spent = 0;
};

/// Gives each thread a `Hunter`, which searches one group after another. The groups are taken from
/// all over the frame, so that the first few show if there are going to be far too many hits.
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
