#include "expand/sequence_store.hpp"

namespace lzend::detail {
namespace {

/// What `page_array::make_room` takes at most.
u64 with_spare(u64 bytes) {
  return bytes + bytes / 16 + std::min(3 * bytes + cache_line, 2 * page_block::huge_page);
}

}  // namespace

u64 sequence_store::memory_for(u64 literals, u64 sequences, u64 text) {
  return with_spare(literals) + with_spare((sequences + 1) * sizeof(placed_sequence)) +
         with_spare(((text >> stride_bits) + 1) * sizeof(u64));
}

sequence_store::sequence_store() { placed_.grow(1); }

void sequence_store::add_literals(std::string_view bytes) {
  if (bytes.empty()) return;
  literals_.make_room(held_ + bytes.size());
  std::memcpy(&literals_[held_], bytes.data(), bytes.size());
  held_ += bytes.size();
}

void sequence_store::end_at(u64 position, u64 literal) {
  placed_[size_] = {position, 0, 0, literal, 0};
  const u64 strides = divide_up(position, bit(stride_bits));
  at_stride_.make_room(strides);
  for (; strides_ < strides; ++strides_) at_stride_[strides_] = size_ - 1;
  strides_ = strides;
}

void sequence_store::place(const sequence& next, u64 source) {
  placed_.make_room(size_ + 2);
  const u64 start = text_size();
  const u64 literal = used_literals();
  placed_[size_++] = {start, next.copy, next.distance, literal, source};
  end_at(start + next.copy + next.literals, literal + next.literals);
}

u64 sequence_store::find_source(u64 distance) {
  const u64 from = text_size() - distance;
  u64& hint = hints_[distance * golden >> (64 - hint_bits)];
  hint = locate(from, hint < size_ && placed_[hint].start <= from ? hint : 0);
  return hint;
}

void sequence_store::add(const sequence& next) {
  place(next, next.copy == 0 ? 0 : find_source(next.distance));
}

bool sequence_store::add_checked(const sequence& next) {
  if (!next.fits_at(text_size()) || next.literals > held_ - used_literals()) return false;
  u64 source = 0;
  if (next.copy != 0) {
    const u64 position = text_size() - next.distance + next.copy - 1;
    source = find_source(next.distance);
    if (position < placed_[locate(position, source)].literals_start()) return false;
  }
  place(next, source);
  return true;
}

void sequence_store::lengthen(u64 literals) {
  end_at(text_size() + literals, used_literals() + literals);
}

void sequence_store::truncate(u64 position) {
  while (placed_[size_ - 1].start >= position) --size_;
  const placed_sequence& last = placed_[size_ - 1];
  held_ = last.literal + (position - last.literals_start());
  end_at(position, held_);
}

}  // namespace lzend::detail
