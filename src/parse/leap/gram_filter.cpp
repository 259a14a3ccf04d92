#include "parse/leap/gram_filter.hpp"

#include "parse/leap/kernels.hpp"

namespace lzend::detail {
namespace {

constexpr u64 first_words = 4 * kibibyte;

/// One gram in twelve. Fewer would often leave none across a single changed byte.
constexpr u64 sampled_hashes = ~u64{0} / 12;

/// A false hit loses one of several chances to find a bound, so the filters can be dense.
constexpr u64 grams_a_word = 6;

/// Each filter of the series costs a probe, so they grow fast while memory is no concern.
u64 next_filter_words(u64 words) {
  return words * sizeof(u64) < 8 * mebibyte ? 8 * words : 2 * words;
}

u64& word_of(page_array<u64>& filter, u64 key) {
  return filter[bloom_word(key, filter.capacity())];
}

}  // namespace

gram_filter::gram_filter(memory_account& account, const text_window& window, u64 gram_length)
    : account_(account), window_(window), length_(gram_length) {}

inline u64 gram_filter::sample(u64 from, u64 to, end_list& ends) const {
  const u64 own_bytes = ~u64{0} << (64 - 8 * std::min<u64>(length_, 8));
  const u8* word = window_.at(from) - 8;
  u64 count = 0;
  for (u64 end = from + 1; end <= to; ++end) {
    ends[count] = end;
    count += (load_word(++word) & own_bytes) * golden - sampled_hashes < sampled_hashes ? 1 : 0;
  }
  return count;
}

void gram_filter::commit() {
  for (u64 i = 0; i < waiting_count_; ++i) {
    word_of(*filters_.back(), waiting_[i]) |= bloom_bits(waiting_[i]);
  }
  waiting_count_ = 0;
}

void gram_filter::add(u64 start, u64 end) {
  commit();
  if (room_ < waiting_.size()) {
    const u64 words =
        filters_.empty() ? first_words : next_filter_words(filters_.back()->capacity());
    filters_.emplace_back(std::make_unique<page_array<u64>>(account_))->grow(words);
    room_ = words * grams_a_word;
  }
  u64 count = sample(start, std::min(end, start + length_ - 1), waiting_);
  if (end_list last; end - start >= length_ && sample(end - 1, end, last) != 0) {
    waiting_[count++] = end;
  }
  for (u64 i = 0; i < count; ++i) {
    waiting_[i] = key(waiting_[i]);
    prefetch(&word_of(*filters_.back(), waiting_[i]));
  }
  waiting_count_ = count;
  room_ -= count;
}

std::optional<u64> gram_filter::first_new_gram(u64 start, u64 from, u64 to) {
  commit();
  for (from = std::max(from, start + length_ - 1); from < to; from += longest_context) {
    end_list ends;
    end_list keys;
    const u64 count = sample(from, std::min(to, from + longest_context), ends);
    for (u64 i = 0; i < count; ++i) {
      keys[i] = key(ends[i]);
      for (const auto& filter : filters_) prefetch(&word_of(*filter, keys[i]));
    }
    for (u64 i = 0; i < count; ++i) {
      const u64 bits = bloom_bits(keys[i]);
      bool found = false;
      for (const auto& filter : filters_) found |= (~word_of(*filter, keys[i]) & bits) == 0;
      if (!found) return ends[i];
    }
  }
  return std::nullopt;
}

}  // namespace lzend::detail
