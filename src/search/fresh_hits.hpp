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
  u64 hits;
  u64 line;
  u64 threads;
  /// A frame whose copies form long chains could take far longer than its text. The results are the
  /// same either way.
  std::chrono::steady_clock::time_point deadline;

  [[nodiscard]] bool is_late() const { return std::chrono::steady_clock::now() > deadline; }
};

struct fresh_hits {
  struct of_group {
    std::vector<u64> hits;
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
  void spend(u64 hits) {
    if ((hits != 0 && (spent += hits) > limits.hits) || limits.is_late()) throw gives_up();
  }

  const search_limits& limits;
  std::atomic<u64> spent = 0;
};

/// Each thread has a `Hunter`, which searches one group after another.
template <class Hunter, class... Arguments>
fresh_hits search_groups(const loaded_frame& frame, const search_limits& limits,
                         const Arguments&... arguments) {
  fresh_hits found;
  found.groups.resize(frame.map.groups.size());
  hit_budget budget{limits};
  share_out<std::optional<Hunter>>(
      found.groups.size(), limits.threads, [&](std::optional<Hunter>& hunter, u64 number) {
        if (!hunter) hunter.emplace(frame.store, arguments...);
        hunter->search(frame.map.groups[number], budget, found.groups[number]);
      });
  found.count = budget.spent;
  return found;
}

}  // namespace lzend::detail
