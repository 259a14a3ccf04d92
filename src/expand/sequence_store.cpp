#include "expand/sequence_store.hpp"

namespace lzend::detail {
namespace {

/// What `page_array::make_room` takes at most.
u64 with_spare(u64 bytes) {
  return bytes + bytes / 16 + std::min(3 * bytes + cache_line, 2 * page_block::huge_page);
}

/// The bytes that an array is given for `count` elements. It keeps its size while that is enough
/// and wastes little, so that the size settles.
template <class T>
u64 reserved_for(const page_array<T>& all, u64 count) {
  const u64 has = all.capacity() * sizeof(T);
  const u64 needs = count * sizeof(T);
  return page_block::fitted_size(
      needs <= has && has <= 4 * needs + page_block::huge_page ? has : needs + needs / 16);
}

template <class T>
void reserve_in(page_array<T>& all, u64 count) {
  all.fit(reserved_for(all, count) / sizeof(T));
}

u64 sources_from(u64 first, u64 last) { return last - first < 255 ? last - first + 1 : 0; }

}  // namespace

u64 sequence_store::memory_for(u64 literals, u64 sequences, u64 text) {
  return with_spare(literals) + with_spare((sequences + 1) * sizeof(placed_sequence)) +
         with_spare(((text >> stride_bits) + 1) * sizeof(u64));
}

sequence_store::sequence_store(u64 position, u64 used, u64 first)
    : held_(first), first_literal_(first), first_stride_(position >> stride_bits) {
  placed_.grow(1);
  placed_[0] = {position, 0, 0, used, 0, 0};
}

void sequence_store::add_literals(std::string_view bytes) {
  if (bytes.empty()) return;
  literals_.make_room(held_ - first_literal_ + bytes.size());
  std::memcpy(&literals_[held_ - first_literal_], bytes.data(), bytes.size());
  held_ += bytes.size();
}

void sequence_store::end_at(u64 position, u64 literal) {
  placed_[size_] = {position, 0, 0, literal, 0, 0};
  const u64 strides = strides_up_to(position);
  at_stride_.make_room(strides);
  for (; strides_ < strides; ++strides_) at_stride_[strides_] = size_ - 1;
  strides_ = strides;
}

void sequence_store::place(const sequence& next, u64 source, u64 sources) {
  placed_.make_room(size_ + 2);
  const u64 start = text_size();
  const u64 literal = used_literals();
  placed_[size_++] = {start, next.copy, next.distance, literal, source, sources};
  end_at(start + next.size(), literal + next.literals);
}

u64 sequence_store::find_source(u64 distance) {
  const u64 from = text_size() - distance;
  return from < placed_[0].start ? 0 : locate_at(distance, from);
}

void sequence_store::add(const sequence& next) {
  place(next, next.copy == 0 ? 0 : find_source(next.distance), 0);
}

bool sequence_store::add_checked(const sequence& next) {
  if (!next.fits_at(text_size()) || next.literals > held_ - used_literals()) return false;
  u64 source = 0;
  u64 sources = 0;
  if (next.copy != 0) {
    source = find_source(next.distance);
    const u64 end = text_size() - next.distance + next.copy;
    const u64 holder = locate(end - 1, source);
    if (!placed_[holder].is_literal(end - 1)) return false;
    sources = sources_from(source, holder);
  }
  place(next, source, sources);
  return true;
}

void sequence_store::allocate(u64 literals, u64 sequences, u64 text) {
  held_ = literals;
  size_ = sequences;
  strides_ = divide_up(text, bit(stride_bits));
  placed_.grow(sequences + 1);
  at_stride_.grow(strides_);
  placed_[size_] = {text, 0, 0, literals, 0, 0};
}

std::span<char> sequence_store::allocate_literals() {
  literals_.grow(held_);
  return {reinterpret_cast<char*>(literals_.data()), held_};
}

void sequence_store::put(u64 first, u64 start, u64 literal, std::span<const sequence> sequences) {
  place_sequences(sequences, start, literal, &placed_[first]);
  u64 stride = divide_up(start, bit(stride_bits));
  for (const sequence& next : sequences) {
    for (start += next.size(); stride << stride_bits < start; ++stride) at_stride_[stride] = first;
    ++first;
  }
}

// All take a step in turn, so that their cache misses overlap.
void sequence_store::narrow(std::span<search> all) const {
  std::array<search*, link_batch> open;
  u64 count = 0;
  for (search& next : all) {
    open[count] = &next;
    count += static_cast<u64>(next.count > 1);
  }
  while (count != 0) {
    for (search* next : std::span(open).first(std::exchange(count, 0))) {
      const u64 half = next->count / 2;
      next->low += half * static_cast<u64>(placed_[next->low + half].start <= next->position);
      next->count -= half;
      open[count] = next;
      count += static_cast<u64>(next->count > 1);
    }
  }
}

std::optional<u64> sequence_store::link(u64 first, u64 count) {
  const auto search_for = [&](u64 position, u64 least) {
    const u64 stride = position >> stride_bits;
    const u64 low = std::max(at_stride_[stride], least);
    return search{position, low,
                  (stride + 1 < strides_ ? at_stride_[stride + 1] + 1 : size_) - low};
  };
  std::array<search, link_batch> searches;
  const std::span<search> open(searches.data(), count);
  placed_sequence* batch = &placed_[first];
  // A sequence with no copy finds itself.
  for (u64 i = 0; i < count; ++i) open[i] = search_for(batch[i].source_start(), 0);
  narrow(open);
  // Most sources lie within one run of literals, and need no search for their end.
  std::array<placed_sequence*, link_batch> wide;
  u64 left = 0;
  for (u64 i = 0; i < count; ++i) {
    const u64 source = open[i].low;
    const u64 last = batch[i].source_end() - (batch[i].copy != 0 ? 1 : 0);
    batch[i].source = source;
    batch[i].sources = 1;
    wide[left] = &batch[i];
    open[left] = {last, source, 0};
    left += static_cast<u64>(!placed_[source].is_literal(last)) |
            static_cast<u64>(placed_[source + 1].start <= last);
  }
  for (search& next : open.first(left)) {
    const u64 near_end = std::min(next.low + 4, size_);
    next = placed_[near_end].start > next.position
               ? search{next.position, next.low, near_end - next.low}
               : search_for(next.position, next.low);
  }
  narrow(open.first(left));
  for (u64 i = 0; i < left; ++i) {
    wide[i]->sources = sources_from(wide[i]->source, open[i].low);
    if (!placed_[open[i].low].is_literal(open[i].position)) return wide[i] - placed_.data();
  }
  return std::nullopt;
}

void sequence_store::lengthen(u64 literals) {
  end_at(text_size() + literals, used_literals() + literals);
}

void sequence_store::truncate(u64 position) {
  while (placed_[size_ - 1].start >= position) --size_;
  const placed_sequence& last = placed_[size_ - 1];
  held_ = last.literal_at(position);
  end_at(position, held_);
}

void sequence_store::shrink() {
  literals_.fit(held_ - first_literal_);
  placed_.fit(size_ + 1);
  at_stride_.fit(strides_);
}

void sequence_store::drop_before(u64 index, u64 number) {
  if (number != first_literal_) std::memmove(literals_.data(), literal(number), held_ - number);
  first_literal_ = number;
  if (index == 0) return;
  const auto renumbered = [&](u64 old) { return old - std::min(old, index); };
  size_ -= index;
  for (u64 i = 0; i <= size_; ++i) {
    placed_[i] = placed_[i + index];
    placed_[i].source = renumbered(placed_[i].source);
    placed_[i].sources = 0;
  }
  const u64 dropped = (placed_[0].start >> stride_bits) - first_stride_;
  first_stride_ += dropped;
  strides_ -= dropped;
  for (u64 i = 0; i < strides_; ++i) at_stride_[i] = renumbered(at_stride_[i + dropped]);
}

u64 sequence_store::memory_with(u64 literals, u64 sequences, u64 text) const {
  return reserved_for(literals_, held_ - first_literal_ + literals) +
         reserved_for(placed_, size_ + sequences + 2) +
         reserved_for(at_stride_, strides_up_to(text_size() + text));
}

void sequence_store::warm_pages(stage_clock& clock) {
  literals_.warm_pages(clock);
  placed_.warm_pages(clock);
}

void sequence_store::grow_ahead() {
  literals_.grow_ahead(held_ - first_literal_);
  placed_.grow_ahead(size_);
}

void sequence_store::reserve(u64 literals, u64 sequences, u64 text) {
  reserve_in(literals_, held_ - first_literal_ + literals);
  reserve_in(placed_, size_ + sequences + 2);
  reserve_in(at_stride_, strides_up_to(text_size() + text));
}

}  // namespace lzend::detail
