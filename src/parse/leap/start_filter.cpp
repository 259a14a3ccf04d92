#include "parse/leap/start_filter.hpp"

#include <utility>

#include "base/stopping.hpp"

namespace lzend::detail {
namespace {

/// Bounds the list of positions, as every one of a long run may pass.
constexpr u64 longest_part = 128 * kibibyte;

/// A series of sparse levels has 2 tau bytes before, and each this many times as many after as the
/// last. More saves keys, and lets more positions pass.
constexpr u64 after_growth = 8;

/// The levels that only save time, as bytes before and after, in units of tau. Three serve near the
/// copy's end, two fill gaps in the series, and one serves at the copy's start.
constexpr std::array<std::pair<u64, u64>, 6> spare_shapes = {
    {{8, 1}, {32, 1}, {128, 1}, {2, 24}, {2, 160}, {0, 32}}};

}  // namespace

start_filter::start_filter(memory_account& account, const text_window& window, u64 tau,
                           const kernels& code)
    : account_(account),
      window_(window),
      code_(code),
      tau_(tau),
      bare_keys_(account),
      narrow_keys_(account),
      next_after_(after_growth * tau) {
  for (const auto& [before, after] : spare_shapes)
    add_level({before * tau, after * tau}).spare = true;
}

start_filter::sparse_level& start_filter::add_level(shape own) {
  const auto is_wider = [&](const auto& level) { return level->size() > own.size(); };
  return **levels_.insert(std::find_if(levels_.begin(), levels_.end(), is_wider),
                          std::make_unique<sparse_level>(own, account_));
}

void start_filter::turn_lean() {
  bare_keys_.reset();
  std::erase_if(levels_, [](const auto& level) { return level->spare; });
}

inline u64 start_filter::dense_key(shape own, u64 start) const {
  const u8* text = window_.at(start) - own.before;
  u64 sum = 0;
  for (u64 at = 0; at < dense_width(own); at += word_bytes) sum += load_word(text + at);
  return sum_key(sum);
}

void start_filter::add_to(sparse_level& level, u64 start) {
  const u8* text = window_.at(start) - level.before;
  scan_sums sums;
  code_.sum_words(text, sparse_width(level), sums);
  sum_sample sample;
  code_.sample_sums(text, sparse_width(level), near(), sums, sample);
  const u64 offset = sample.picked[0] < near() ? sample.picked[0] : 0;
  level.keys.add(offset_filter::key_of(sample.sum[offset]), offset);
  level.latest_start = start;
}

void start_filter::add(u64 start, u64 length) {
  commit();
  waiting_ = true;
  if (bare_keys_) bare_keys_->add(dense_key(bare(), start));
  narrow_keys_.add(dense_key(narrow(), start));
  for (; next_after_ <= length; next_after_ *= after_growth) {
    add_level({narrow().before, next_after_});
  }
  for (const auto& level : levels_) {
    if (level->after <= length && level->before <= start) add_to(*level, start);
  }
}

void start_filter::commit() {
  if (!std::exchange(waiting_, false)) return;
  if (bare_keys_) bare_keys_->commit();
  narrow_keys_.commit();
  for (const auto& level : levels_) level->keys.commit();
}

const start_filter::sparse_level* start_filter::widest_within(shape room) const {
  const auto found = std::find_if(levels_.rbegin(), levels_.rend(), [&](const auto& level) {
    return level->before <= room.before && level->after <= room.after;
  });
  return found == levels_.rend() ? nullptr : found->get();
}

// With so many bytes after a position, and `before` before it, a shape wider than `own` would fit.
u64 start_filter::least_after_beyond(shape own, u64 before) const {
  u64 after = next_after_;
  for (const auto& level : levels_) {
    if (level->size() > own.size() && level->before <= before)
      after = std::min(after, level->after);
  }
  return after;
}

// A phrase that reaches `through` from one of the part's positions has all of the shape's bytes.
void start_filter::scan_part(span& positions, u64 copy_start, u64 through,
                             std::vector<u64>& found) const {
  found.clear();
  span part = std::exchange(positions, {positions.first, positions.first - 1});
  const shape room{part.last - copy_start, through - part.last};
  if (room.after >= next_after_) return;

  const sparse_level* level = widest_within(room);
  const shape dense = room.before < narrow().before ? bare() : narrow();
  const shape own = level != nullptr ? shape{*level} : dense;
  // A part must be long enough to pay for its first sums.
  const u64 count = std::min({std::max(longest_part, own.size() / 4), room.before - own.before + 1,
                              least_after_beyond(own, room.before) - room.after});
  part.first = std::max(part.first, part.last + 1 - count);
  positions.last = part.first - 1;

  if (level != nullptr) {
    scan_sparsely(*level, {part.first, std::min(part.last, copy_start + level->latest_start)},
                  found);
    if (own.before != 0) sift(found);
  } else if (own.before != 0) {
    scan_densely(narrow_keys_, own, part, found);
  } else if (bare_keys_) {
    scan_densely(*bare_keys_, own, part, found);
  } else {
    for (u64 at = part.first; at <= part.last; ++at) found.push_back(at);
  }
}

// A sparse key misses some of the nearest bytes, and its filter lets a few of all positions pass.
void start_filter::sift(std::vector<u64>& found) const {
  constexpr u64 batch = 32;
  std::array<u64, batch> keys;
  u64 kept = 0;
  for (u64 first = 0; first < found.size(); first += batch) {
    check_stop_at(first + batch);
    const u64 count = std::min(found.size() - first, batch);
    for (u64 i = 0; i < count; ++i) {
      keys[i] = dense_key(narrow(), found[first + i]);
      narrow_keys_.fetch(keys[i]);
    }
    for (u64 i = 0; i < count; ++i) {
      found[kept] = found[first + i];
      kept += narrow_keys_.may_contain(keys[i]) ? 1 : 0;
    }
  }
  found.resize(kept);
}

void start_filter::scan_sparsely(const sparse_level& level, span part,
                                 std::vector<u64>& found) const {
  if (part.last < part.first) return;
  const u8* text = window_.at(part.first) - level.before;
  scan_sums sums;
  code_.sum_words(text, sparse_width(level), sums);
  sum_sample sample;
  struct probe {
    u32 key;
    u32 last;
  };
  std::array<probe, sum_sample::most_positions> probes;
  // A batch also needs the sums of the positions near its end, and the next batch's first ones.
  const u64 batch = (sum_sample::most_positions - near()) / word_bytes * word_bytes - word_bytes;
  for (u64 from = part.first; from <= part.last; from += batch, text += batch) {
    check_stop_at((from - part.first) / batch + 1, 256);
    const u64 count = std::min(part.last + 1 - from, batch);
    code_.sample_sums(text, sparse_width(level), count + std::max(near(), word_bytes), sums,
                      sample);
    const u16* picked = sample.picked.data();
    probe* end = probes.data();
    for (u64 first = 0; first < count; first = end++->last + u64{1}) {
      end->last = *picked < first + near() ? *picked++ : static_cast<u32>(first);
      end->key = offset_filter::key_of(sample.sum[end->last]);
      level.keys.fetch(end->key);
    }
    u64 first = 0;
    for (const auto [key, last] : std::span(probes.data(), end)) {
      u64 offsets = level.keys.offsets(key) & ~u64{0} >> (last_place - (last - first));
      for (; offsets != 0; offsets ^= std::bit_floor(offsets)) {
        if (const u64 at = last - floor_log2(offsets); at < count) found.push_back(from + at);
      }
      first = last + u64{1};
    }
    if (count == batch) std::copy_n(&sample.sum[batch], sums.size(), sums.begin());
  }
}

void start_filter::scan_densely(const key_filter& keys, shape own, span part,
                                std::vector<u64>& found) const {
  const u8* text = window_.at(part.first) - own.before;
  scan_sums sums;
  code_.sum_words(text, dense_width(own), sums);
  scan_hits hits;
  for (u64 from = part.first; from <= part.last; from += scan_batch, text += scan_batch) {
    const u64 count = std::min(part.last + 1 - from, scan_batch);
    const u64 passed = code_.scan(keys.view(), text, dense_width(own), count, sums, hits);
    for (u64 i = 0; i < passed && hits[i] < count; ++i) found.push_back(from + hits[i]);
  }
}

}  // namespace lzend::detail
