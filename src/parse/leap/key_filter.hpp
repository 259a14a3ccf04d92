// Bloom filters of hashed keys. They also list their keys, in 32 bits each, so that they can grow.
#pragma once

#include "base/page_array.hpp"
#include "parse/leap/kernels.hpp"

namespace lzend::detail {

/// `Layout` says at which word the bits of a listed key begin, and sets them.
template <class Layout>
class growing_filter {
 public:
  explicit growing_filter(memory_account& account) : words_(account), keys_(account) {
    words_.grow(size_);
  }

  [[nodiscard]] filter_view view() const { return {words_.data(), size_}; }

  void commit() {
    for (; committed_ < count_; ++committed_) {
      const u32 key = keys_[committed_];
      Layout::set(&words_[Layout::first_word(key, size_)], key);
    }
  }

 protected:
  /// Lists a key and fetches its words. It counts only after `commit`.
  void add_listed(u32 key) {
    keys_.make_room(count_ + 1);
    if (count_ > (size_ < sparse_words ? 2 * size_ : 4 * size_)) grow();
    keys_[count_++] = key;
    prefetch(words_of(key));
  }
  [[nodiscard]] const u64* words_of(u32 key) const {
    return &words_[Layout::first_word(key, size_)];
  }

 private:
  /// A filter below this size fits the cache anyway, and spends more bits on fewer false hits.
  static constexpr u64 sparse_words = 16 * kibibyte;
  /// Beyond this size, spare words cost more than entering all keys more often.
  static constexpr u64 doubling_words = mebibyte;

  void grow() {
    size_ += size_ < doubling_words ? size_ : size_ / 4;
    words_.reset(size_);
    committed_ = 0;
    commit();
  }

  page_array<u64> words_;
  page_array<u32> keys_;
  u64 size_ = 64;
  u64 count_ = 0;
  u64 committed_ = 0;
};

/// All bits of a key lie in one word, as the kernels expect.
class key_filter : public growing_filter<key_filter> {
 public:
  using growing_filter::growing_filter;

  void add(u64 key) { add_listed(listed(key)); }
  void fetch(u64 key) const { prefetch(words_of(listed(key))); }
  [[nodiscard]] bool may_contain(u64 key) const {
    return (~*words_of(listed(key)) & bloom_bits(listed_key(key))) == 0;
  }

 private:
  friend growing_filter;

  static u32 listed(u64 key) { return static_cast<u32>(listed_key(key)); }
  static u64 first_word(u32 key, u64 size) { return bloom_word(key, size); }
  static void set(u64* words, u32 key) { *words |= bloom_bits(from_low_half(key)); }
};

/// Holds pairs of a key and an offset below 64, and one probe gives all offsets of a key. A pair
/// has a bit in each of a few neighbouring words, at its offset from a place that the key chooses.
class offset_filter : public growing_filter<offset_filter> {
 public:
  using growing_filter::growing_filter;

  static u32 key_of(u64 sum) { return static_cast<u32>(sum * golden >> half_bits); }

  void add(u32 key, u64 offset) {
    add_listed(static_cast<u32>((key & ~last_place) | ((key + offset) & last_place)));
  }
  void fetch(u32 key) const { prefetch(words_of(key)); }
  /// Bit i is clear only if the key has not been added with offset i.
  [[nodiscard]] u64 offsets(u32 key) const {
    const u64* words = words_of(key);
    u64 found = words[0];
#pragma GCC unroll 4
    for (u64 i = 1; i < block_words; ++i) found &= std::rotr(words[i], turn(key, i));
    return std::rotr(found, static_cast<int>(key & last_place));
  }

 private:
  friend growing_filter;
  static constexpr u64 block_words = 4;

  /// A listed key has the offset added to its lowest bits, so only the others may choose.
  static int turn(u32 key, u64 word) {
    return static_cast<int>((key & ~last_place) * golden >> (64 - word * place_bits) & last_place);
  }
  static u64 first_word(u32 key, u64 size) {
    return bloom_word(key & ~last_place, size / block_words) * block_words;
  }
  static void set(u64* words, u32 key) {
    words[0] |= bit(key & last_place);
    for (u64 i = 1; i < block_words; ++i)
      words[i] |= std::rotl(bit(key & last_place), turn(key, i));
  }
};

}  // namespace lzend::detail
