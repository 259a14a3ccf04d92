#include "expand/page_pool.hpp"

#include <utility>

namespace lzend::detail {

void page_pool::resize(u64 bytes) {
  constexpr u64 a_page = page_size + sizeof(page) + 4 * sizeof(u32);
  constexpr u64 most_pages = bit(31);
  const u64 rounding = 3 * page_block::fitted_size(0);
  memory_ = bytes;
  capacity_ = std::clamp<u64>((bytes - std::min(bytes, rounding)) / a_page, 1, most_pages);
  size_ = std::min(size_, capacity_);
  hand_ %= capacity_;
  bytes_.fit(capacity_ * page_size);
  pages_.fit(capacity_);
  bucket_mask_ = std::bit_floor(4 * capacity_) - 1;
  buckets_.fit(bucket_mask_ + 1);
  std::fill_n(buckets_.data(), bucket_mask_ + 1, 0);
  for (u64 index = 0; index < size_; ++index) link(index);
}

void page_pool::link(u64 index) {
  pages_[index].next =
      std::exchange(buckets_[bucket_of(pages_[index].key)], static_cast<u32>(index + 1));
}

u64 page_pool::take_oldest() {
  // With more, the pages that a later version no longer needs linger, and it comes out larger.
  constexpr int most_rounds = 8;
  for (;;) {
    const u64 index = std::exchange(hand_, hand_ + 1 == capacity_ ? 0 : hand_ + 1);
    page& own = pages_[index];
    if (std::exchange(own.is_used, false)) {
      own.rounds = static_cast<u8>(own.rounds == 0 ? 1 : std::min(own.rounds + 2, most_rounds));
    } else if (own.rounds > 1) {
      --own.rounds;
    } else {
      u32* link = &buckets_[bucket_of(own.key)];
      while (*link != index + 1) link = &pages_[*link - 1].next;
      *link = own.next;
      return index;
    }
  }
}

page_pool::page& page_pool::find_or_add(u64 key) {
  if (page* found = find(key)) return *found;
  const u64 index = size_ < capacity_ ? size_++ : take_oldest();
  pages_[index] = {key, 0, 0, 0, false, 0};
  link(index);
  return pages_[index];
}

}  // namespace lzend::detail
