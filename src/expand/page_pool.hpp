#pragma once

#include "base/page_array.hpp"

namespace lzend::detail {

/// Pages of one size, each under a key. What it holds follows from the calls alone.
///
/// A hand goes round the pages to find room for a new one. A page that has not been used since the
/// hand last came by is dropped, unless it has earned spare rounds by being used in earlier ones.
/// So a stream of pages that are used once, or never, does not push out those that are used all
/// along.
class page_pool {
 public:
  static constexpr u64 page_size = 2 * kibibyte;

  struct page {
    u64 key;
    u32 next;  // In its bucket, counted from 1.
    /// For the owner: the part of the page that it has filled. It is empty in a new page.
    u16 from;
    u16 until;
    bool is_used;
    u8 rounds;
  };

  /// Changes to the most pages that fit `bytes`. If those are fewer, it drops the last.
  void resize(u64 bytes);
  [[nodiscard]] u64 memory() const { return memory_; }

  /// Null if the page is not there. Finding it is no use of it.
  page* find(u64 key) {
    for (u32 at = buckets_[bucket_of(key)]; at != 0; at = pages_[at - 1].next) {
      if (pages_[at - 1].key == key) return &pages_[at - 1];
    }
    return nullptr;
  }
  page& find_or_add(u64 key);

  [[nodiscard]] u8* bytes_of(const page& own) {
    return &bytes_[static_cast<u64>(&own - pages_.data()) * page_size];
  }

 private:
  /// Keys are mostly used in runs, which this keeps apart and in few cache lines.
  [[nodiscard]] u64 bucket_of(u64 key) const { return key & bucket_mask_; }
  void link(u64 index);
  u64 take_oldest();

  memory_account account_{no_budget};
  page_array<u8> bytes_{account_};
  page_array<page> pages_{account_};
  page_array<u32> buckets_{account_};
  u64 memory_ = 0;
  u64 capacity_ = 0;
  u64 bucket_mask_ = 0;
  u64 size_ = 0;
  u64 hand_ = 0;
};

}  // namespace lzend::detail
