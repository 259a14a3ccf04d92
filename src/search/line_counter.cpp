#include "search/line_counter.hpp"

#include "search/line_ends.hpp"

namespace lzend::detail {
namespace {

constexpr u64 literal_stride = 512;

}  // namespace

u64 line_counter::in_literals(u64 first, u64 end) const {
  const auto count = [&](u64 from, u64 until) {
    return count_newlines(as_text(store_.literals() + from, until - from));
  };
  if (end - first <= literal_stride) return count(first, end);
  const u64 low = divide_up(first, literal_stride);
  const u64 high = end / literal_stride;
  return count(first, low * literal_stride) + strides_[high] - strides_[low] +
         count(high * literal_stride, end);
}

u64 line_counter::count_before(u64 position, u64 least) const {
  if (position == store_.text_size()) {
    return sequences_[store_.size() - 1].before_literals +
           in_literals(store_[store_.size() - 1].literal, store_.used_literals());
  }
  for (u64 sum = 0;;) {
    const u64 index = store_.locate(position, least);
    const placed_sequence& here = store_[index];
    if (here.is_literal(position)) {
      return sum + sequences_[index].before_literals +
             in_literals(here.literal, here.literal_at(position));
    }
    sum += sequences_[index].shift;
    position -= here.distance;
    least = here.source;
  }
}

std::unique_ptr<line_counter> line_counter::make(const sequence_store& store,
                                                 const search_limits& limits) {
  auto counter = std::make_unique<line_counter>(store);
  counter->strides_.assign(1, 0);
  for (u64 at = 0; at + literal_stride <= store.held_literals(); at += literal_stride) {
    counter->strides_.push_back(counter->strides_.back() +
                                count_newlines(as_text(store.literals() + at, literal_stride)));
  }
  counter->sequences_.grow(store.size());
  for (u64 index = 0, count = 0; index < store.size(); ++index) {
    const placed_sequence& here = store[index];
    counts& known = counter->sequences_[index];
    if (here.copy != 0) {
      const u64 last = here.source_end() - 1;
      const u64 holder = store.locate(last, here.source);
      known.shift = count - counter->count_before(here.source_start(), here.source);
      count = known.shift + counter->sequences_[holder].before_literals +
              counter->in_literals(store[holder].literal, store[holder].literal_at(last) + 1);
    }
    known.before_literals = count;
    count += counter->in_literals(here.literal, store[index + 1].literal);
    if (index % 4096 == 0 && limits.is_late()) return nullptr;
  }
  return counter;
}

}  // namespace lzend::detail
