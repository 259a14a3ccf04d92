#pragma once

#include "base/page_array.hpp"
#include "parse/leap/kernels.hpp"

namespace lzend::detail {

/// A Bloom filter of hashed keys. It also lists them, in 32 bits each, so that it can grow.
class key_filter {
 public:
  explicit key_filter(memory_account& account) : words_(account), keys_(account) {
    words_.grow(size_);
  }

  [[nodiscard]] filter_view view() const { return {words_.data(), size_}; }
  [[nodiscard]] bool may_contain(u64 key) const {
    key = listed_key(key);
    return (~words_[bloom_word(key, size_)] & bloom_bits(key)) == 0;
  }

  /// After this, `extra` keys can be added without an allocation.
  void make_room(u64 extra) {
    keys_.make_room(count_ + extra);
    if (count_ <= (size_ < sparse_words ? 2 * size_ : 4 * size_)) return;
    size_ += size_ < doubling_words ? size_ : size_ / 4;
    words_.reset(size_);
    committed_ = 0;
    commit();
  }

  /// Lists a key and fetches its word. It counts only after `commit`.
  void add(u64 key) {
    key = listed_key(key);
    keys_[count_++] = static_cast<u32>(key);
    prefetch(&words_[bloom_word(key, size_)]);
  }

  void commit() {
    for (; committed_ < count_; ++committed_) {
      const u64 key = from_low_half(keys_[committed_]);
      words_[bloom_word(key, size_)] |= bloom_bits(key);
    }
  }

 private:
  /// A filter below this size fits the cache anyway, and spends more bits on fewer false hits.
  static constexpr u64 sparse_words = 16 * kibibyte;
  /// Beyond this size, spare words cost more than entering all keys more often.
  static constexpr u64 doubling_words = mebibyte;

  page_array<u64> words_;
  page_array<u32> keys_;
  u64 size_ = 64;
  u64 count_ = 0;
  u64 committed_ = 0;
};

}  // namespace lzend::detail
