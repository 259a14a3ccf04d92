#pragma once

#include "base/page_array.hpp"

namespace lzend::detail {

/// The four bits of one 64-bit word that stand for a key in a Bloom filter. The word is chosen by
/// the key's top bits.
constexpr u64 bloom_bits(u64 key) {
  return bit(key >> 12 & 63) | bit(key >> 18 & 63) | bit(key >> 24 & 63) | bit(key >> 30 & 63);
}

/// A Bloom filter of hashed keys. It also lists them, so that it can grow.
class key_filter {
 public:
  explicit key_filter(memory_account& account) : words_(account), keys_(account) {
    words_.grow(bit(64 - shift_));
  }

  [[nodiscard]] bool empty() const { return count_ == 0; }
  [[nodiscard]] const u64* words() const { return words_.data(); }
  /// A key's word is `words()[key >> shift()]`.
  [[nodiscard]] u64 shift() const { return shift_; }

  void prefetch_key(u64 key) const { prefetch(&words_[key >> shift_]); }
  [[nodiscard]] bool may_contain(u64 key) const {
    return (~words_[key >> shift_] & bloom_bits(key)) == 0;
  }

  /// Lists a key and fetches its word. It counts only after `commit`.
  void add(u64 key) {
    keys_.make_room(count_ + 1);
    keys_[count_++] = key;
    const u64 words = bit(64 - shift_);
    if (count_ > (words < sparse_words ? words : 4 * words)) {
      words_.reset(2 * words);
      --shift_;
      committed_ = 0;
    }
    prefetch_key(key);
  }

  void commit() {
    for (; committed_ < count_; ++committed_) {
      words_[keys_[committed_] >> shift_] |= bloom_bits(keys_[committed_]);
    }
  }

 private:
  /// A filter below this size fits the cache anyway, and spends more bits on fewer false hits.
  static constexpr u64 sparse_words = 16 * kibibyte;

  page_array<u64> words_;
  page_array<u64> keys_;
  u64 shift_ = 58;
  u64 count_ = 0;
  u64 committed_ = 0;
};

}  // namespace lzend::detail
