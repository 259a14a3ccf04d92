#include "parse/leap/leap_index.hpp"

#include <stdexcept>

namespace lzend::detail {
namespace {

/// Grams are long enough to be new where the text is, and short enough to fit beyond a copy.
u64 gram_length(u64 tau) { return std::min<u64>(2 * tau, 32); }

/// A scan of fewer than this many times tau positions is quicker than the gram test.
constexpr u64 short_scan = 4;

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
      ends_(account, window, phrases_.store()),
      starts_(account, window, phrases_, tuning.tau, tuning.vectors),
      grams_(account, window, gram_length(tuning.tau)),
      start_(start) {}

match leap_index::longest_copy(u64 last) {
  last_ = last;
  for (bool distrust = false;; distrust = true) {
    phrases_.distrust_fingerprints(distrust);
    const match found = search();
    if (phrases_.store().ends_with(found.source, window_.at(found.end), found.end - start_)) {
      return found;
    }
    if (distrust) throw std::logic_error("lzend: a phrase differs from the input");
    ++events_.collisions;
  }
}

match leap_index::search() {
  best_ = {start_, 0};
  seen_ = scanned_ = start_;
  for (;;) {
    while (look()) best_ = phrases_.leap(best_, last_);
    if (!exact_ || !reach_back()) return best_;
    ++events_.reach_backs;
    best_ = phrases_.leap(best_, last_);
  }
}

// Tries at least the tau positions after the best one, farthest first.
bool leap_index::look() {
  seen_ = std::max(seen_, best_.end);
  if (seen_ >= std::min(best_.end + tau_, last_)) return false;
  const bool first = seen_ == start_;
  auto [base, bits] = first ? filter_first_ends() : filter_later_ends();
  for (bool farthest = true; bits != 0; bits ^= std::bit_floor(bits), farthest = false) {
    const u64 end = base + 1 + floor_log2(bits);
    if (!ends_.may_end_in_run(end, end - start_)) continue;
    suffixes_.prefetch_search(end, end - start_);
    if (first && farthest && seen_ >= end + tau_) {
      // Most likely the copy ends here. What comes next is fetched while that is checked.
      for (u64 rest = exact_ ? bits : 0; rest != 0; rest &= rest - 1) {
        starts_.prefetch_start(base + 1 + static_cast<u64>(std::countr_zero(rest)));
      }
      aim_from(end + 1);
    }
    if (const phrase_id source = suffixes_.find(end, end - start_)) {
      best_ = {end, source};
      return true;
    }
  }
  return false;
}

// Tries the long phrases that start within the copy and end beyond what the looks have covered.
bool leap_index::reach_back() {
  const u64 known = best_.end;
  const u64 from = std::exchange(scanned_, known);
  if (seen_ >= last_ || from == known) return false;
  if (known - from > short_scan * tau_ && grams_.has_new_gram(start_, known, seen_ + 1)) {
    return false;
  }
  starts_.commit();
  if (known <= first_seen_) {
    for (u64 bits = first_ends_; bits != 0; bits &= bits - 1) {
      const u64 position = start_ + 1 + static_cast<u64>(std::countr_zero(bits));
      if (position > known) break;
      if (position > from && starts_.may_start(position)) try_phrases_from(position);
    }
  } else {
    starts_.scan(from + 1, known, seen_ + 1, [&](u64 position) {
      const u8* text = window_.at(position);
      const u64 length = position - start_;
      if (ends_.may_end(text, length, ends_.aim(text, length)) &&
          ends_.may_end_in_run(position, length)) {
        try_phrases_from(position);
      }
    });
  }
  return best_.end != known;
}

void leap_index::try_phrases_from(u64 position) {
  const u64 beyond = std::max(seen_, best_.end);
  starts_.candidates(position, beyond + 1 - position, last_ - position, candidates_);
  for (const phrase_id id : candidates_) {
    const u64 end = position + phrases_.store().length(id);
    if (end > best_.end && phrases_.ends_with(id, end, end - start_)) best_ = {end, id};
  }
}

void leap_index::aim_from(u64 start) {
  if (std::exchange(aimed_.start, start) == start) return;
  const u8* text = window_.at(start);
#pragma GCC unroll 64
  for (u64 length = 4; length <= aimed_span; ++length) {
    aimed_.keys[length - 1] = ends_.aim(text + length, length);
  }
}

// Goes on while positions pass, so that new text mostly needs one look and one search a phrase.
leap_index::passed_ends leap_index::filter_first_ends() {
  aim_from(start_);
  ends_.commit();
  const u8* text = window_.at(start_);
  u64 bits = 0;
#pragma GCC unroll 64
  for (u64 length = 1; length <= aimed_span; ++length) {
    bits |= u64{ends_.may_end(text + length, length, aimed_.keys[length - 1])} << (length - 1);
  }
  const u64 most = std::min(last_ - start_, 2 * tau_);
  u64 span = std::min(aimed_span, most);
  bits &= bit(span) - 1;
  while (span < std::min(floor_log2(bits) + 1 + tau_, most)) {
    const u64 wider = std::min(floor_log2(bits) + 1 + tau_, most);
    std::array<u64, look_span + 1> keys;
    for (u64 length = span + 1; length <= wider; ++length) {
      keys[length] = ends_.aim(text + length, length);
    }
    for (++span; span <= wider; ++span) {
      bits |= u64{ends_.may_end(text + span, span, keys[span])} << (span - 1);
    }
    span = wider;
  }
  first_seen_ = seen_ = start_ + span;
  first_ends_ = bits;
  return {start_, bits};
}

leap_index::passed_ends leap_index::filter_later_ends() {
  const u64 base = seen_;
  seen_ = std::min(best_.end + tau_, last_);
  const u8* text = window_.at(base + 1);
  const u64 length = base + 1 - start_;
  std::array<u64, look_span> keys;
  for (u64 i = 0; i < seen_ - base; ++i) keys[i] = ends_.aim(text + i, length + i);
  u64 bits = 0;
  for (u64 i = 0; i < seen_ - base; ++i) {
    bits |= u64{ends_.may_end(text + i, length + i, keys[i])} << i;
  }
  return {base, bits};
}

void leap_index::append(const frame_phrase& next) {
  const u64 start = std::exchange(start_, start_ + next.length);
  longest_phrase_ = std::max(longest_phrase_, next.length);
  ends_.commit();
  phrases_.append(next);
  ends_.add_newest(start_);
  aim_from(start_);
  if (exact_) {
    starts_.add_newest();
    grams_.add(start, start_);
  }
  suffixes_.add_newest();
}

void leap_index::flush() {
  suffixes_.flush();
  starts_.commit();
  aimed_.start = no_limit;
}

}  // namespace lzend::detail
