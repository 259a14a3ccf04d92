#pragma once

#include <array>
#include <deque>

#include "parse/leap/context_hash.hpp"
#include "parse/text_window.hpp"

namespace lzend::detail {

/// Proves that a stretch of the input has never occurred before, which spares a long scan.
///
/// It holds a sample, chosen by content, of the frame's grams (substrings of one length). The first
/// occurrence of a gram includes an explicit byte, so only those around phrase ends are entered.
/// Grams cannot be listed again, so a full Bloom filter is kept and a larger one is added.
class gram_filter {
 public:
  gram_filter(memory_account& account, const text_window& window, u64 gram_length);

  /// Takes in the phrase at [start, end).
  void add(u64 start, u64 end);

  /// True only if one of the grams in [start, to) that end after `from` has not occurred.
  [[nodiscard]] bool has_new_gram(u64 start, u64 from, u64 to);

 private:
  /// One gram in eight. Fewer would often leave none across a single changed byte.
  [[nodiscard]] static bool is_sampled(const u8* end, u64 shift) {
    return ((load_word(end - 8) >> shift) + 1) * golden >> 61 == 0;
  }
  [[nodiscard]] u64 key(u64 end) const { return context_hash(window_.at(end), length_, golden); }
  [[nodiscard]] bool may_contain(u64 key) const;
  void commit();

  memory_account& account_;
  const text_window& window_;
  u64 length_;
  u64 sample_shift_;  // Drops the bytes of a word that lie before a short gram.
  std::deque<page_array<u64>> filters_;
  u64 room_ = 0;
  std::array<u64, longest_context + 1> waiting_{};
  u64 waiting_count_ = 0;
};

}  // namespace lzend::detail
