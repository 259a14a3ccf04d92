#include "parse/leap/gram_filter.hpp"

#include "parse/leap/key_filter.hpp"

namespace lzend::detail {
namespace {

constexpr u64 first_words = 2 * kibibyte;

/// A false hit loses one of several chances to spare a scan, so the filters can be dense.
constexpr u64 grams_a_word = 7;

u64 word_of(const page_array<u64>& filter, u64 key) {
  return multiply_high(key, filter.capacity());
}

}  // namespace

gram_filter::gram_filter(memory_account& account, const text_window& window, u64 gram_length)
    : account_(account),
      window_(window),
      length_(gram_length),
      sample_shift_(64 - 8 * std::min<u64>(gram_length, 8)) {}

void gram_filter::commit() {
  for (; waiting_count_ != 0; --waiting_count_) {
    const u64 gram = waiting_[waiting_count_ - 1];
    filters_.back()[word_of(filters_.back(), gram)] |= bloom_bits(gram);
  }
}

void gram_filter::add(u64 start, u64 end) {
  commit();
  if (room_ < waiting_.size()) {
    const u64 words = filters_.empty() ? first_words : 2 * filters_.back().capacity();
    filters_.emplace_back(account_).grow(words);
    room_ = words * grams_a_word;
  }
  const u8* text = window_.at(start);
  const u64 across = std::min(end - start, length_) - 1;
  u64 count = 0;
  for (u64 i = 1; i <= across; ++i) {
    waiting_[count] = start + i;
    count += is_sampled(text + i, sample_shift_) ? 1 : 0;
  }
  waiting_[count] = end;
  count += is_sampled(window_.at(end), sample_shift_) ? 1 : 0;
  for (u64 i = 0; i < count; ++i) {
    waiting_[i] = key(waiting_[i]);
    prefetch(&filters_.back()[word_of(filters_.back(), waiting_[i])]);
  }
  waiting_count_ = count;
  room_ -= count;
}

bool gram_filter::may_contain(u64 key) const {
  bool found = false;
  for (const auto& filter : filters_) {
    found |= (~filter[word_of(filter, key)] & bloom_bits(key)) == 0;
  }
  return found;
}

bool gram_filter::has_new_gram(u64 start, u64 from, u64 to) {
  commit();
  for (u64 end = to; end > from && end >= start + length_; --end) {
    if (is_sampled(window_.at(end), sample_shift_) && !may_contain(key(end))) return true;
  }
  return false;
}

}  // namespace lzend::detail
