#include "originals/rule_finder.hpp"

#include <numeric>

#include "base/stopping.hpp"
#include "originals/block_ends.hpp"

namespace lzend::detail::deflate {
namespace {

struct level_row {
  bool is_lazy;
  u32 threshold;
  u32 chain;
  u32 good;
  u32 nice;
};

/// No search at all; the levels 1 to 9 of zlib and GNU gzip; and two quick searches that leave out
/// no position, for other writers.
constexpr auto level_rows = std::to_array<level_row>({
    {false, 0, 0, 4, 8},
    {false, 4, 4, 4, 8},
    {false, 5, 8, 4, 16},
    {false, 6, 32, 4, 32},
    {true, 4, 16, 4, 16},
    {true, 16, 32, 8, 32},
    {true, 16, 128, 8, 128},
    {true, 32, 256, 8, 128},
    {true, 128, 1024, 32, 258},
    {true, 258, 4096, 32, 258},
    {false, 258, 1, 4, 258},
    {false, 258, 8, 4, 32},
});

/// That of the smallest window which holds all copies. To look further could only miss.
u32 reach_of(const stretch& own) {
  u16 farthest = 0;
  for (const token next : own.tokens) farthest = std::max(farthest, next.distance);
  return std::min(window, std::bit_ceil(farthest + search_rules::lookahead)) -
         search_rules::lookahead;
}

/// Those of Chromium's fork, and those of zlib with the usual and the highest memLevel.
constexpr auto known_hashes = std::to_array<std::pair<hash_kind, u32>>({
    {hash_kind::crc_of_three, 15},
    {hash_kind::crc_of_four, 15},
    {hash_kind::multiplied, 15},
    {hash_kind::shifted, 15},
    {hash_kind::shifted, 16},
});

constexpr u32 first_sample = 1024;
constexpr u32 later_sample = 96;
constexpr u64 most_later_samples = 3;

search_rules at_level(search_rules guess, u64 level) {
  const level_row& row = level_rows.at(level);
  guess.is_lazy = row.is_lazy;
  guess.threshold = row.threshold;
  guess.chain = row.chain;
  guess.good = row.good;
  guess.nice = row.nice;
  guess.short_reach = row.is_lazy ? search_rules().short_reach : window;
  return guess;
}

}  // namespace

// Behind a window of true tokens, a trial knows which positions the writer has left out.
rule_finder::rule_finder(const stretch& own, predictor& trials,
                         const std::optional<rule_hint>& hint)
    : own_(own), trials_(trials), reach_(reach_of(own)) {
  const search_rules likely = at_level({}, static_cast<u64>(own.likely_level));
  add_sample(own.history + std::min(window, (own.text_end() - own.history) / 2), first_sample);
  best_ = hint ? hint->earlier.rules : likely;
  best_.reach = reach_;
  const search_rules first_guess = best_;
  misses_ = count_misses(best_, ~u64{0});
  try_guess(likely);
  const bool is_as_before = hint && hint->is_trusted && !hint->earlier.is_kin() && misses_ != 0 &&
                            misses_ * hint->earlier.judged <= 3 * hint->earlier.misses * judged_;
  if (is_as_before) best_ = first_guess;
  if (!is_as_before) improve();
  if (!is_as_before && !so_far().is_kin() && own.tokens.size() > 8 * u64{first_sample}) {
    // The sample may have met a place where even the right rules fail.
    samples_.clear();
    add_sample(std::midpoint(own.history, own.text_end()), first_sample);
    misses_ = count_misses(best_, ~u64{0});
    try_levels(best_);
    if (!so_far().is_kin()) try_all_kin();
  }
  first_ = is_as_before ? hint->earlier : so_far();
  // A deep search takes long, and tells little more about a writer of another kind.
  const u64 deepest = own.likely_level == 9 ? 6 : 5;
  if (!first_.is_kin() && best_.chain > level_rows.at(deepest).chain)
    best_ = at_level(best_, deepest);
}

bool rule_finder::reconsider(std::span<const u32> missed) {
  constexpr u32 run_up = 32;
  const search_rules before = best_;
  // The first sample stays, so that no rules win that are right only at these places.
  samples_.resize(1);
  for (u64 i = 0; i < most_later_samples; ++i) {
    const u32 position = missed[missed.size() - 1 - i * missed.size() / most_later_samples];
    add_sample(position - std::min(position, run_up), later_sample);
  }
  misses_ = count_misses(best_, ~u64{0});
  improve();
  return best_ != before;
}

void rule_finder::add_sample(u32 judged_from, u32 count) {
  sample made{0, 0, own_.history, judged_from, count};
  for (; made.part < own_.parts.size(); ++made.part) {
    const part& next = own_.parts[made.part];
    if (next.text_end + window >= judged_from) break;
    made.token = next.token_end;
    made.position = next.text_end;
  }
  if (made.part < own_.parts.size() && own_.parts[made.part].has_tokens()) {
    while (made.position + window + longest_copy < judged_from)
      made.position += own_.tokens[made.token++].length;
  }
  samples_.push_back(made);
}

void rule_finder::judge(const search_rules& guess, const sample& from, u64 most, u64& misses,
                        u64& judged) {
  const bool needs_history = from.position + window > from.judged_from;
  trials_.start(guess, own_, needs_history ? own_.first_known : from.position, from.position);
  const u64 goal = judged + from.count;
  u32 number = from.token;
  for (const part& next : std::span(own_.parts).subspan(from.part)) {
    const u32 end = own_.end_seen_in(next);
    for (; number < next.token_end; trials_.advance(own_.tokens[number++])) {
      if (trials_.position() < from.judged_from) continue;
      if (trials_.predict(end) != own_.tokens[number]) ++misses;
      if (++judged == goal || misses == most) return;
    }
    trials_.end_part(next.text_end, next.end);
  }
}

u64 rule_finder::count_misses(const search_rules& guess, u64 most) {
  check_stop();
  u64 misses = 0;
  u64 judged = 0;
  for (const sample& next : samples_) {
    if (misses < most) judge(guess, next, most, misses, judged);
  }
  if (misses < most) judged_ = judged;
  return misses;
}

bool rule_finder::try_guess(search_rules guess) {
  guess.reach = reach_;
  if (misses_ == 0 || guess == best_) return false;
  const u64 misses = count_misses(guess, misses_);
  if (misses >= misses_) return false;
  misses_ = misses;
  best_ = guess;
  return true;
}

bool rule_finder::try_hashes() {
  bool gains = false;
  for (const auto& [hash, bits] : known_hashes) {
    search_rules guess = best_;
    guess.hash = hash;
    guess.bits = bits;
    gains = try_guess(guess) || gains;
  }
  return gains;
}

bool rule_finder::try_levels(search_rules base) {
  bool gains = false;
  for (const u64 level : {6U, 5U, 7U, 9U, 8U, 4U, 1U, 2U, 3U, 10U, 11U, 0U})
    gains = try_guess(at_level(base, level)) || gains;
  return gains;
}

// One change at a time can end far from the truth. Any trial that is not nearly right stops early.
void rule_finder::try_all_kin() {
  const u64 before = std::exchange(misses_, judged_ / 64);
  bool gains = false;
  for (const auto& [hash, bits] : known_hashes)
    gains = try_levels({.hash = hash, .bits = bits}) || gains;
  if (!gains) misses_ = before;
}

// zlib's memLevel gives both the bits of the hash and the tokens of a block.
bool rule_finder::try_rarities() {
  bool gains = false;
  u32 first = 0;
  for (const part& next : own_.parts) {
    const u32 tokens = next.token_end - std::exchange(first, next.token_end);
    if (!fills_block(tokens) || tokens % 2 == 0) continue;
    search_rules guess = best_;
    guess.bits = std::min(search_rules::most_bits, static_cast<u32>(floor_log2(tokens)) + 2);
    gains = try_guess(guess) || gains;
    break;
  }
  // Some writers have no copies of three bytes, and zlib's Z_FILTERED none below six.
  for (const u32 least : {shortest_copy, 4U, 6U}) {
    search_rules guess = best_;
    guess.least = least;
    gains = try_guess(guess) || gains;
  }
  return gains;
}

void rule_finder::improve() {
  try_hashes();
  const search_rules before = best_;
  bool has_new_level = try_levels(before);
  // In DNA, a longer hash can pass for a deeper search.
  if (before.hash != hash_kind::shifted) has_new_level = try_levels({}) || has_new_level;
  const bool is_rare = misses_ != 0 && try_rarities();
  if (((has_new_level || is_rare) && try_hashes()) || is_rare) try_levels(best_);
}

}  // namespace lzend::detail::deflate
