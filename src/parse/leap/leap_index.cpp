#include "parse/leap/leap_index.hpp"

#include <stdexcept>

namespace lzend::detail {
namespace {

/// Grams are long enough to be new where the text is, and short enough to fit beyond a copy.
u64 gram_length(u64 tau) { return std::min<u64>(2 * tau, 32); }

/// A scan of fewer than this many times tau positions is quicker than the gram test.
constexpr u64 short_scan = 4;

/// A look at one more position costs about as much as a scan of this many.
constexpr u64 look_cost = 32;
constexpr u64 widest_bounded_look = 1024;

/// How many ends are searched for side by side at first. More wastes work when the farthest is
/// valid; fewer waits for memory again when it is not.
constexpr u64 first_search_batch = 2;

/// How many positions go to the start tree at once.
constexpr u64 start_batch = 64;

const kernels& kernels_for(const engine_tuning& tuning) {
  return tuning.vectors ? best_kernels() : portable_kernels();
}

}  // namespace

leap_index::leap_index(memory_account& account, const text_window& window, u64 start,
                       const parser_options& options, const engine_tuning& tuning,
                       engine_events& events)
    : window_(window),
      events_(events),
      tau_(tuning.tau),
      exact_(!options.fast),
      phrases_(account, window, start),
      suffixes_(account, window, phrases_, options.limit - 1, tuning.key_bits),
      ends_(account, window, phrases_.store(), kernels_for(tuning)),
      start_filter_(account, window, tuning.tau, kernels_for(tuning)),
      start_tree_(account, window, phrases_, tuning.tau),
      grams_(account, window, gram_length(tuning.tau)),
      start_(start) {}

match leap_index::longest_copy(u64 last) {
  for (bool distrust = false;; distrust = true) {
    phrases_.begin_search(start_, distrust);
    const match found = search(last);
    if (phrases_.store().ends_with(found.source, window_.at(found.end), found.end - start_)) {
      return found;
    }
    if (distrust) throw std::logic_error("a phrase differs from the input; nothing was written");
    ++events_.collisions;
  }
}

match leap_index::search(u64 last) {
  last_ = last;
  best_ = {start_, 0};
  reached_ = start_;
  unscanned_.clear();
  for (bool grew = first_look(); grew;) {
    best_ = phrases_.leap(best_, last_);
    seen_ = std::max(seen_, best_.end);
    grew = look(std::min(best_.end + tau_, last_));
    if (grew || !exact_ || seen_ >= last_) continue;
    if (bound_by_new_text()) {
      look(last_);
      break;
    }
    grew = reach_back();
  }
  return best_;
}

// Covers enough that new text mostly needs no second look.
bool leap_index::first_look() {
  const u64 span = std::min({end_filter::first_test, 2 * tau_, last_ - start_});
  seen_ = start_ + span;
  const u64 passed = ends_.test_first(start_);
  first_failed_ = ~passed & (bit(end_filter::first_test) - 1);
  return try_ends(start_ + 1, passed & (bit(span) - 1));
}

// Finds the farthest valid position in (seen_, until].
bool leap_index::look(u64 until) {
  if (until <= seen_) return false;
  const u64 from = std::exchange(seen_, until);
  while (until > from) {
    const u64 count = std::min(until - from, end_filter::widest_test);
    until -= count;
    if (try_ends(until + 1, ends_.test(start_, until + 1 - start_, count))) return true;
  }
  return false;
}

// Bit i of `passed` stands for position `first + i`.
bool leap_index::try_ends(u64 first, u64 passed) {
  for (u64 batch = first_search_batch; passed != 0; batch = suffix_table::widest_batch) {
    std::array<u64, suffix_table::widest_batch> ends;
    u64 count = 0;
    for (; passed != 0 && count < batch; passed ^= std::bit_floor(passed)) {
      const u64 end = first + floor_log2(passed);
      if (!ends_.may_end_in_run(end, end - start_)) continue;
      suffixes_.prefetch_search(end, end - start_);
      ends[count++] = end;
    }
    // Most likely a short copy ends at the first, so the next phrase's probes are fetched
    // meanwhile.
    if (batch == first_search_batch && first == start_ + 1 && count != 0 &&
        ends[0] + tau_ / 2 <= seen_) {
      ends_.aim_first(ends[0] + 1);
    }
    if (const match found = suffixes_.find(start_, {ends.data(), count}); found.source != 0) {
      best_ = found;
      return true;
    }
  }
  return false;
}

// Lowers `last_` if new text follows so soon that looking up to it is quicker than reaching back.
bool leap_index::bound_by_new_text() {
  u64 scan = best_.end - reached_;
  for (const start_filter::span& rest : unscanned_) scan += rest.last + 1 - rest.first;
  if (scan <= short_scan * tau_) return false;
  const u64 until = std::min(seen_ + 1 + std::min(scan / look_cost, widest_bounded_look), last_);
  const std::optional<u64> gram_end = grams_.first_new_gram(start_, best_.end, until);
  if (gram_end) last_ = *gram_end - 1;
  return gram_end.has_value();
}

// Tries the long phrases that start within the copy and end beyond what the looks have covered.
// The nearest starts come first, as a longer copy may make the rest of the scan needless.
bool leap_index::reach_back() {
  start_filter_.commit();
  if (reached_ < best_.end) unscanned_.push_back({reached_ + 1, best_.end});
  reached_ = best_.end;
  while (!unscanned_.empty()) {
    start_filter::span& rest = unscanned_.back();
    start_filter_.scan_part(rest, start_, seen_ + 1, positions_);
    if (rest.last < rest.first) unscanned_.pop_back();
    if (!positions_.empty() && try_starts()) {
      ++events_.reach_backs;
      return true;
    }
  }
  return false;
}

bool leap_index::try_starts() {
  std::erase_if(positions_, [&](u64 position) {
    const u64 length = position - start_;
    return length <= end_filter::first_test ? (first_failed_ & bit(length - 1)) != 0
                                            : !ends_.may_end_in_run(position, length);
  });
  start_tree_.commit();
  const u64 known = best_.end;
  for (std::span<const u64> rest = positions_; !rest.empty();) {
    const u64 count = std::min<u64>(rest.size(), start_batch);
    start_tree_.find(rest.first(count), std::max(seen_, best_.end), last_, candidates_);
    rest = rest.subspan(count);
    std::sort(candidates_.begin(), candidates_.end(), [](const match& a, const match& b) {
      return a.end != b.end ? a.end > b.end : a.source < b.source;
    });
    const auto valid = std::find_if(candidates_.begin(), candidates_.end(), [&](const match& next) {
      return phrases_.ends_with(next.source, next.end, next.end - start_);
    });
    if (valid != candidates_.end()) best_ = *valid;
  }
  return best_.end != known;
}

void leap_index::append(const frame_phrase& next) {
  const u64 start = std::exchange(start_, start_ + next.length);
  longest_phrase_ = std::max(longest_phrase_, next.length);
  phrases_.append(next);
  ends_.add_newest(start_);
  ends_.aim_first(start_);
  if (exact_) grams_.add(start, start_);
  if (exact_ && next.length > tau_) {
    start_filter_.add(start, next.length);
    start_tree_.add_newest();
  }
  suffixes_.add_newest();
}

void leap_index::flush() {
  suffixes_.flush();
  start_tree_.commit();
}

}  // namespace lzend::detail
