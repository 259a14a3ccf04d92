#include "parse/leap/start_filter.hpp"

namespace lzend::detail {
namespace {

/// Bounds the list of positions, as every one of a long run may pass.
constexpr u64 longest_part = 128 * kibibyte;

}  // namespace

start_filter::start_filter(memory_account& account, const text_window& window, u64 tau,
                           const kernels& code)
    : account_(account), window_(window), code_(code), tau_(tau) {
  levels_.push_back({std::make_unique<key_filter>(account)});
}

u64 start_filter::key_at(u64 start, u64 level) const {
  const u8* text = window_.at(start) - before(level);
  scan_sums sums;
  code_.sum_words(text, width(level), sums);
  if (!is_sparse(level)) return sum_key(sums[0]);
  sum_sample sample;
  code_.sample_sums(text, width(level), near(), sums, sample);
  return sum_key(sample.sum[sample.picked[0] < near() ? sample.picked[0] : 0]);
}

void start_filter::add(u64 start, u64 length) {
  commit();
  for (u64 level = 0; after(level) <= length; waiting_levels_ = ++level) {
    if (level == levels_.size()) levels_.push_back({std::make_unique<key_filter>(account_)});
    key_level& own = levels_[level];
    own.latest_start = start;
    if (!own.keys) continue;
    own.keys->make_room(1);
    own.keys->add(key_at(start, level));
  }
}

void start_filter::commit() {
  for (; waiting_levels_ != 0; --waiting_levels_) {
    if (const auto& keys = levels_[waiting_levels_ - 1].keys) keys->commit();
  }
}

// A phrase that reaches `through` from one of the part's positions has all of the level's bytes.
start_filter::part start_filter::last_part(const span& positions, u64 copy_start,
                                           u64 through) const {
  const u64 first_with_context = copy_start + before(1);
  if (positions.last < first_with_context) return {positions, 0};
  const u64 level = 1 + floor_log2((through - positions.last) / tau_) / level_bits;
  const u64 first_below_next_level = through + 1 - std::min(through, after(level + 1));
  // A part must be long enough to pay for its first sums.
  const u64 count = std::min(positions.last + 1, std::max(longest_part, after(level) / 4));
  const u64 first = std::max(
      {positions.first, first_with_context, first_below_next_level, positions.last + 1 - count});
  return {{first, positions.last}, level};
}

void start_filter::scan_part(span& positions, u64 copy_start, u64 through,
                             std::vector<u64>& found) const {
  part next = last_part(positions, copy_start, through);
  positions.last = next.positions.first - 1;
  found.clear();
  if (next.level >= levels_.size()) return;
  const key_level& own = levels_[next.level];
  next.positions.last = std::min(next.positions.last, copy_start + own.latest_start);
  if (next.positions.last < next.positions.first) return;
  if (!own.keys) {
    for (u64 at = next.positions.first; at <= next.positions.last; ++at) found.push_back(at);
  } else if (is_sparse(next.level)) {
    scan_sparsely(next, found);
  } else {
    scan_densely(next, found);
  }
}

void start_filter::scan_sparsely(const part& next, std::vector<u64>& found) const {
  const u64 level = next.level;
  const key_filter& filter = *levels_[level].keys;
  const u64 stop = next.positions.last + 1;
  u64 from = next.positions.first;
  scan_sums sums;
  const u8* text = window_.at(from) - before(level);
  code_.sum_words(text, width(level), sums);
  span passed{from, from - 1};  // Neighbouring stretches are sifted together.
  const auto sift = [&] {
    if (passed.first <= passed.last) scan_densely({passed, 1}, found);
  };
  sum_sample sample;
  // A batch also needs the sums of the positions near its end, and the next batch's first ones.
  const u64 batch = (sum_sample::most_positions - near()) / word_bytes * word_bytes - word_bytes;
  for (; from < stop; from += batch, text += batch) {
    const u64 count = std::min(stop - from, batch);
    code_.sample_sums(text, width(level), count + std::max(near(), word_bytes), sums, sample);
    const u16* picked = sample.picked.data();
    for (u64 first = 0, last = 0; first < count; first = last + 1) {
      last = *picked < first + near() ? *picked++ : first;
      if (!filter.may_contain(sum_key(sample.sum[last]))) continue;
      if (from + first != passed.last + 1) {
        sift();
        passed.first = from + first;
      }
      passed.last = from + std::min(last, count - 1);
    }
    if (count == batch) std::copy_n(&sample.sum[batch], sums.size(), sums.begin());
  }
  sift();
}

void start_filter::scan_densely(const part& next, std::vector<u64>& found) const {
  const u64 level = next.level;
  const u64 stop = next.positions.last + 1;
  u64 from = next.positions.first;
  scan_sums sums;
  scan_hits hits;
  const u8* text = window_.at(from) - before(level);
  code_.sum_words(text, width(level), sums);
  for (; from < stop; from += scan_batch, text += scan_batch) {
    const u64 count = std::min(stop - from, scan_batch);
    const u64 passed =
        code_.scan(levels_[level].keys->view(), text, width(level), count, sums, hits);
    for (u64 i = 0; i < passed && hits[i] < count; ++i) found.push_back(from + hits[i]);
  }
}

}  // namespace lzend::detail
