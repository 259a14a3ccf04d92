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

void start_filter::scan_part(span& positions, u64 copy_start, u64 through,
                             std::vector<u64>& found) const {
  const u64 stop = positions.last + 1;
  u64 from = positions.first;
  u64 level = 0;
  if (positions.last >= copy_start + before(1)) {
    level = 1 + floor_log2((through - positions.last) / tau_) / 2;
    from =
        std::max({from, copy_start + before(1), through + 1 - std::min(through, after(level + 1)),
                  stop - std::min(stop, std::max(longest_part, after(level) / 16))});
  }
  positions.last = from - 1;
  found.clear();
  if (level >= levels_.size()) return;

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
