#include "parse/leap/leap_index.hpp"

#include <stdexcept>

namespace lzend::detail {
namespace {

/// Grams are long enough to be new where the text is, and short enough to fit beyond a copy.
u64 gram_length(u64 tau) { return std::min<u64>(2 * tau, 32); }

/// A scan of fewer than this many times tau positions is quicker than the gram test.
constexpr u64 short_scan = 4;

/// How many positions can be scanned in the time of a look at one more. It is an estimate, which
/// matters little: on the benchmark's headers and history, 8 and 128 parse within a tenth of its
/// time.
constexpr u64 look_cost = 32;
constexpr u64 widest_bounded_look = 1024;

/// A leap of up to this many times tau bytes is no better than a few looks.
constexpr u64 short_leap = 4;

/// How many ends are searched for side by side at first. More wastes work when the farthest is
/// valid; fewer waits for memory again when it is not.
constexpr u64 first_search_batch = 2;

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
      lean_phrases_(tuning.lean_phrases),
      exact_(!options.fast),
      phrases_(account, window, start),
      suffixes_(account, window, phrases_, options.limit - 1, tuning.key_bits),
      ends_(account, window, phrases_.store(), kernels_for(tuning)),
      long_phrases_(account, window, phrases_.store(), options.limit, tuning.tau,
                    kernels_for(tuning)),
      runs_(tuning.tau),
      run_ends_(account, window, phrases_.store(), tuning.run_phrases),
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
  far_low_ = 0;
  long_phrases_.begin_search(start_);
  bool grew = first_look();
  if (grew && seen_ < last_ && seen_ >= start_ + tau_ && runs_.starts_run(window_.at(start_))) {
    cross_first_run();
  }
  while (grew) {
    const match found = best_;
    best_ = phrases_.leap(found, last_);
    seen_ = std::max(seen_, best_.end);
    if (exact_ && creeps(found) && look_far(found)) continue;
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
  invalid_ = ~passed & (bit(end_filter::first_test) - 1);
  return try_ends(start_ + 1, passed & (bit(span) - 1));
}

// In a run that the phrase starts with, a period before a valid position is valid too. So the last
// valid one is found by bisection, on stretches of one period.
void leap_index::cross_first_run() {
  const u8* text = window_.at(start_);
  const u64 run_end = start_ + runs_.length_from(text, last_ - start_);
  if (run_end <= seen_) return;
  const u64 period = runs_.shortest_period(text);
  u64 open_end = run_end;  // Nothing in (open_end, run_end] is valid.
  for (u64 top = run_end; seen_ < open_end && seen_ < best_.end + period;
       top = std::min(seen_ + (open_end - seen_) / 2 + period, open_end)) {
    const u64 count = std::min(period, top - seen_);
    const u64 first = top - count + 1;
    if (try_ends(first, ends_.test(start_, first - start_, count))) {
      seen_ = top;
    } else {
      open_end = first - 1;
    }
  }
  seen_ = run_end;
  long_phrases_.begin_search(std::min(best_.end, run_end - tau_));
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

// Where many versions have ended phrases close together, each look finds an end near its far side,
// and no leap leads on from there.
bool leap_index::creeps(const match& found) const {
  return found.end >= start_ + tau_ && found.end + tau_ / 2 > seen_ &&
         best_.end <= found.end + short_leap * tau_;
}

// The text's first version is made of short phrases, so a leap along it shows how far the input is
// likely to repeat. That is only a guess. Each call looks at the next positions down from it, which
// at most doubles the cost of creeping.
bool leap_index::look_far(const match& found) {
  u64 count = tau_;
  if (far_low_ <= seen_ + tau_) {
    const match origin = phrases_.origin(found, tau_);
    if (origin.end == found.end) return false;
    const u64 guess = phrases_.leap(origin, last_).end;
    if (guess <= seen_ + 2 * tau_) return false;
    far_low_ = far_high_ = std::min(guess + tau_, last_);
    count += tau_ / 2;
  }
  far_low_ -= count;
  if (!try_ends(far_low_ + 1, ends_.test(start_, far_low_ + 1 - start_, count))) return false;
  seen_ = far_high_;
  ++events_.far_looks;
  return true;
}

// Bit i of `passed` stands for position `first + i`.
bool leap_index::try_ends(u64 first, u64 passed) {
  for (u64 batch = first_search_batch; passed != 0; batch = suffix_table::widest_batch) {
    std::array<u64, suffix_table::widest_batch> ends;
    u64 count = 0;
    for (; passed != 0 && count < batch; passed ^= std::bit_floor(passed)) {
      const u64 end = first + floor_log2(passed);
      if (!run_ends_.may_end(start_, end) || !ends_.passes_far_test(end, end - start_)) continue;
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
  const u64 scan = long_phrases_.unscanned(best_.end);
  if (scan <= short_scan * tau_) return false;
  const u64 until = std::min(seen_ + 1 + std::min(scan / look_cost, widest_bounded_look), last_);
  const std::optional<u64> gram_end = grams_.first_new_gram(start_, best_.end, until);
  if (gram_end) last_ = *gram_end - 1;
  return gram_end.has_value();
}

// Tries the long phrases that start within the copy and end beyond what the looks have covered.
bool leap_index::reach_back() {
  for (;;) {
    const auto candidates =
        long_phrases_.next_candidates({start_, best_.end, seen_, last_, invalid_});
    if (candidates.empty()) return false;
    for (const match& next : candidates) {
      if (next.source != start_tree::any_phrase)
        phrases_.prefetch_phrase(next.source, next.end - start_);
    }
    u64 asked = 0;  // Where the suffix table has just said no.
    for (const match& next : candidates) {
      if (next.end == asked) continue;
      if (try_candidate(next)) {
        ++events_.reach_backs;
        return true;
      }
      if (next.source == start_tree::any_phrase) asked = next.end;
    }
  }
}

bool leap_index::try_candidate(const match& candidate) {
  const u64 length = candidate.end - start_;
  if (!run_ends_.may_end(start_, candidate.end) || !ends_.passes_far_test(candidate.end, length))
    return false;
  if (candidate.source == start_tree::any_phrase) return try_ends(candidate.end, 1);
  if (!phrases_.ends_with(candidate.source, candidate.end, length)) return false;
  // A phrase that was entered from its anchor may start before the copy, and not be the oldest.
  if (phrases_.store().length(candidate.source) > length) return try_ends(candidate.end, 1);
  best_ = candidate;
  return true;
}

void leap_index::turn_lean() {
  phrases_.turn_lean(end_filter::lean_context);
  ends_.turn_lean();
  long_phrases_.turn_lean();
}

void leap_index::append(const frame_phrase& next) {
  const u64 start = std::exchange(start_, start_ + next.length);
  longest_phrase_ = std::max(longest_phrase_, next.length);
  if (phrases_.size() == lean_phrases_) turn_lean();
  phrases_.append(next);
  ends_.add_newest(start_);
  ends_.aim_first(start_);
  if (exact_) {
    grams_.add(start, start_);
    long_phrases_.add_newest(start, start_);
  }
  suffixes_.add_newest();
  run_ends_.add_newest(start, start_);
}

void leap_index::flush() {
  suffixes_.flush();
  long_phrases_.flush();
}

}  // namespace lzend::detail
