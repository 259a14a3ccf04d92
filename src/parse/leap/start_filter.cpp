#include "parse/leap/start_filter.hpp"

namespace lzend::detail {
namespace {

/// Bounds the list of positions, as every one of a long run may pass.
constexpr u64 longest_part = 128 * kibibyte;

}  // namespace

start_filter::start_filter(memory_account& account, const text_window& window, u64 tau,
                           const kernels& code)
    : account_(account), window_(window), code_(code), tau_(tau) {}

void start_filter::add(u64 start, u64 length) {
  commit();
  u64 sum = 0;
  u64 summed = 0;
  for (u64 level = 0; after(level) <= length; waiting_levels_ = ++level) {
    if (level == levels_.size()) levels_.push_back(std::make_unique<key_filter>(account_));
    if (level == 1) sum = summed = 0;
    const u8* text = window_.at(start) - before(level);
    for (const u64 bytes = width(level); summed < bytes; summed += 8) {
      sum += load_word(text + summed);
    }
    levels_[level]->make_room(1);
    levels_[level]->add(sum_key(sum));
  }
}

void start_filter::commit() {
  for (; waiting_levels_ != 0; --waiting_levels_) levels_[waiting_levels_ - 1]->commit();
}

// A phrase that reaches `through` from one of the part's positions has all of the level's bytes.
start_filter::part start_filter::last_part(const span& positions, u64 copy_start,
                                           u64 through) const {
  const u64 first_with_context = copy_start + before(1);
  if (positions.last < first_with_context) return {positions, 0};
  const u64 level = 1 + floor_log2((through - positions.last) / tau_) / 2;
  const u64 first_below_next_level = through + 1 - std::min(through, after(level + 1));
  // A part must be long enough to pay for its first sums.
  const u64 count = std::min(positions.last + 1, std::max(longest_part, after(level) / 16));
  const u64 first = std::max(
      {positions.first, first_with_context, first_below_next_level, positions.last + 1 - count});
  return {{first, positions.last}, level};
}

void start_filter::scan_part(span& positions, u64 copy_start, u64 through,
                             std::vector<u64>& found) const {
  const part next = last_part(positions, copy_start, through);
  positions.last = next.positions.first - 1;
  found.clear();
  if (next.level < levels_.size()) scan(next, found);
}

void start_filter::scan(const part& next, std::vector<u64>& found) const {
  const u64 level = next.level;
  const u64 stop = next.positions.last + 1;
  u64 from = next.positions.first;
  scan_sums sums;
  scan_hits hits;
  const u8* text = window_.at(from) - before(level);
  code_.sum_words(text, width(level), sums);
  for (; from < stop; from += scan_batch, text += scan_batch) {
    const u64 count = std::min(stop - from, scan_batch);
    const u64 passed = code_.scan(levels_[level]->view(), text, width(level), count, sums, hits);
    for (u64 i = 0; i < passed && hits[i] < count; ++i) found.push_back(from + hits[i]);
  }
}

}  // namespace lzend::detail
