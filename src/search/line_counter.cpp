#include "search/line_counter.hpp"

#include <numeric>

#include "base/byte_vector.hpp"

namespace lzend::detail {
namespace {

constexpr u64 literal_stride = 64 * kibibyte;
constexpr u64 sequences_at_once = 4096;

/// Counts the newlines among the first `count` bytes of a cache line. It reads the whole line.
u64 newlines_in_line(const u8* line, u64 count) {
  byte_vector places = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  byte_vector sums{};
  for (u64 at = 0; at < cache_line; at += sizeof sums, places += sizeof sums)
    sums += (load_vector(line + at) == '\n') & (places < static_cast<u8>(count)) & 1;
  const auto words = std::bit_cast<std::array<u64, 2>>(sums);
  return (words[0] + words[1]) * each_byte >> 56;
}

}  // namespace

void line_counter::count_literals(u64 threads) {
  const u64 size = store_.held_literals();
  strides_.resize(divide_up(size, literal_stride) + 1);
  cache_lines_.grow(divide_up(size, cache_line));
  share_out(strides_.size() - 1, threads, [&](u64 stride) {
    u64 count = 0;
    for (u64 at = stride * literal_stride, end = std::min(at + literal_stride, size); at < end;
         at += cache_line) {
      cache_lines_[at / cache_line] = static_cast<u16>(count);
      count += newlines_in_line(store_.literals() + at, cache_line);
    }
    strides_[stride + 1] = count;
  });
  std::partial_sum(strides_.begin(), strides_.end(), strides_.begin());
}

u64 line_counter::in_literals(u64 count) const {
  const u64 line = (std::max<u64>(count, 1) - 1) / cache_line;
  const u64 start = line * cache_line;
  return strides_[start / literal_stride] + cache_lines_[line] +
         newlines_in_line(store_.literals() + start, count - start);
}

template <bool Sums>
line_counter::origin line_counter::origin_of(u64 position, u64 index) const {
  u64 sum = 0;
  for (; !store_[index].is_literal(position);
       index = store_.locate_source(store_[index], position)) {
    if constexpr (Sums) sum += sequences_[index].shift;
    position -= store_[index].distance;
  }
  return {store_[index].literal_at(position), Sums ? sum + sequences_[index].copied : 0};
}

u64 line_counter::count_before(u64 position) const {
  const origin found = position == store_.text_size()
                           ? origin{store_.used_literals(), sequences_[store_.size() - 1].copied}
                           : origin_of<true>(position, store_.locate(position));
  return in_literals(found.literal) + found.more;
}

// The parts of the sums that come from the literals need no order, and have most of the cache
// misses. So all threads find those first.
std::unique_ptr<line_counter> line_counter::make(const sequence_store& store,
                                                 const search_limits& limits) try {
  auto counter = std::make_unique<line_counter>(store);
  counter->count_literals(limits.threads);
  page_array<counts>& all = counter->sequences_;
  all.grow(store.size());
  share_out(divide_up(store.size(), sequences_at_once), limits.threads, [&](u64 part) {
    if (limits.is_late()) throw gives_up();
    const u64 first = part * sequences_at_once;
    const u64 end = std::min(first + sequences_at_once, store.size());
    for (u64 index = first; index < end; ++index) {
      const placed_sequence& here = store[index];
      if (here.copy == 0) continue;
      all[index] = {store[store.last_source(here)].literal_at(here.source_end()),
                    counter->origin_of<false>(here.source_start(), here.source).literal};
    }
    for (u64 index = first; index < end; ++index) {
      const u64 before_source = counter->in_literals(all[index].shift);
      all[index] = {counter->in_literals(all[index].copied) - before_source,
                    counter->in_literals(store[index].literal) - before_source};
    }
  });
  for (u64 index = 0, copied = 0; index < store.size(); copied = all[index++].copied) {
    const placed_sequence& here = store[index];
    if (here.copy != 0) {
      const u64 more = counter->origin_of<true>(here.source_start(), here.source).more;
      all[index].copied += all[store.last_source(here)].copied - more;
      all[index].shift += copied - more;
    }
    all[index].copied += copied;
    if (index % sequences_at_once == 0 && limits.is_late()) return nullptr;
  }
  return counter;
} catch (const gives_up&) {
  return nullptr;
}

}  // namespace lzend::detail
