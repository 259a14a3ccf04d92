#include "search/hit_index.hpp"

#include <limits>

namespace lzend::detail {
namespace {

/// A coarse map of the text, small enough for the cache, which clears most sources of having hits.
class hit_map {
 public:
  explicit hit_map(const sequence_store& store)
      : shift_(floor_log2(store.text_size() / std::min(store.size() / 2 + 1, bit(20)) + 1) + 1),
        words_((store.text_size() >> shift_) / 64 + 2) {}

  void mark(u64 from, u64 until) {
    for (u64 cell = from >> shift_; cell <= (until - 1) >> shift_; ++cell)
      words_[cell / 64] |= bit(cell % 64);
  }

  [[nodiscard]] bool may_have_hits(u64 from, u64 until) const {
    const u64 first = from >> shift_;
    const u64 more = ((until - 1) >> shift_) - first;
    const u64 bits = load_word(reinterpret_cast<const u8*>(words_.data()) + first / 8) >> first % 8;
    return more > 56 || bits << (63 - more) != 0;
  }

  /// The first of some sequences from `index` on whose source may have hits.
  [[nodiscard]] u64 next_doubtful(std::span<const placed_sequence> all, u64 index) const {
    while (index < all.size() &&
           !may_have_hits(all[index].source_start(), all[index].source_end() + 1))
      ++index;
    return index;
  }

 private:
  u64 shift_;
  std::vector<u64> words_;
};

}  // namespace

void hit_index::add(u64 start, u64 size, u64 distance, u64 before_source, u64 hits) {
  if (first_run_.size() <= start >> stride_bits_)
    first_run_.resize((start >> stride_bits_) + 1, static_cast<u32>(size_));
  runs_.make_room(size_ + 1);
  runs_[size_++] = {start, size, distance, total_, before_source};
  total_ += hits;
}

void hit_index::add_fresh(u64 position) {
  const bool joins = size_ != 0 && runs_[size_ - 1].distance == 0 &&
                     position - runs_[size_ - 1].start <= std::numeric_limits<u16>::max();
  if (!joins) add(position, 0, 0, fresh_, 0);
  run& last = runs_[size_ - 1];
  last.size = position + 1 - last.start;
  offsets_[fresh_++] = static_cast<u16>(position - last.start);
  ++total_;
}

u64 hit_index::hits_of(const run& some) const {
  return (&some + 1 == runs_.data() + size_ ? total_ : (&some + 1)->before) - some.before;
}

u64 hit_index::count_before(u64 position) const {
  for (u64 sum = 0;;) {
    const u64 stride = position >> stride_bits_;
    const run* first = runs_.data() + (stride < first_run_.size() ? first_run_[stride] : size_);
    const run* end =
        runs_.data() + (stride + 1 < first_run_.size() ? first_run_[stride + 1] : size_);
    const run* after =
        std::partition_point(first, end, [&](const run& next) { return next.start < position; });
    if (after == runs_.data()) return sum;
    const run& last = after[-1];
    if (position >= u64{last.start} + last.size) return sum + last.before + hits_of(last);
    if (last.distance == 0) {
      const std::span offsets(&offsets_[last.before_source], hits_of(last));
      return sum + last.before +
             static_cast<u64>(std::ranges::lower_bound(offsets, position - last.start) -
                              offsets.begin());
    }
    sum += u64{last.before} - u64{last.before_source};
    position -= last.distance;
  }
}

u64 hit_index::next(u64 position) const {
  u64 number = count_before(position);
  if (number == total_) return no_limit;
  const run* end = runs_.data() + size_;
  for (u64 shift = 0;;) {
    end = std::partition_point(runs_.data(), end,
                               [&](const run& next) { return next.before <= number; }) -
          1;
    number = number - end->before + end->before_source;
    if (end->distance == 0) return end->start + offsets_[number] + shift;
    shift += end->distance;
  }
}

std::unique_ptr<hit_index> hit_index::make(const loaded_frame& frame,
                                           std::optional<fresh_hits> fresh,
                                           const search_limits& limits) {
  if (!fresh) return nullptr;
  auto index = std::make_unique<hit_index>();
  if (fresh->count == 0) return index;
  const u64 strides = std::min(256 * fresh->count, frame.store.size() / 2 + 1);
  index->stride_bits_ = floor_log2(frame.store.text_size() / strides + 1) + 1;

  index->first_run_.reserve((frame.store.text_size() >> index->stride_bits_) + 1);
  index->offsets_.grow(fresh->count);
  hit_map map(frame.store);
  for (u64 number = 0; number < fresh->groups.size(); ++number) {
    const frame_block& group = frame.map.groups[number];
    fresh_hits::of_group found = std::move(fresh->groups[number]);
    const auto add_fresh_before = [&](u64 end) {
      found.hits.pass_before(end, [&](u64 hit) {
        index->add_fresh(hit);
        map.mark(hit, hit + 1);
      });
    };
    const std::span<const placed_sequence> all(&frame.store[group.first_sequence],
                                               group.entry.totals.sequences);
    const bool has_fresh = found.hits.size() != 0;
    for (u64 i = 0; i < all.size(); ++i) {
      if (!has_fresh && (i = map.next_doubtful(all, i)) == all.size()) break;
      const placed_sequence& here = all[i];
      const u64 start =
          u64{here.start} + (found.searched.empty() ? fresh->reach : found.searched[i]);
      const u64 end = here.literals_start();
      if (start >= end) continue;
      add_fresh_before(start);
      if (!map.may_have_hits(start - here.distance, here.source_end())) continue;
      const u64 before_source = index->count_before(start - here.distance);
      const u64 hits = index->count_before(here.source_end()) - before_source;
      if (hits == 0) continue;
      index->add(start, end - start, here.distance, before_source, hits);
      map.mark(start, end);
    }
    add_fresh_before(no_limit);
    if (sizeof(run) * index->size_ + sizeof(u16) * fresh->count > limits.memory || limits.is_late())
      return nullptr;
  }
  return index;
}

}  // namespace lzend::detail
