#pragma once

#include <array>

#include "expand/phrase_store.hpp"
#include "parse/leap/context_hash.hpp"
#include "parse/leap/key_filter.hpp"
#include "parse/text_window.hpp"

namespace lzend::detail {

/// A Bloom filter of the text before each phrase end. It rejects most ends of a copy without a
/// search, and its probes do not depend on each other, so their cache misses overlap.
///
/// A context of one of a few lengths chooses a cache line and four bits in it. Each of the next
/// three bytes adds a bit to the same line, so that short copies are tested at their exact length.
///
/// In a run of one byte, all positions have the same short contexts. Ends in runs are therefore
/// also entered by the fingerprints of much longer ones.
class end_filter {
 public:
  /// How far before a phrase's end the window must reach.
  static constexpr u64 longest_run_context = 2048;

  end_filter(memory_account& account, const text_window& window, const phrase_store& store);

  /// The key for a copy of `length` bytes that ends before `text`. Starts to fetch its line.
  [[gnu::always_inline]] u64 aim(const u8* text, u64 length) const {
    const u64 key = context_hash(text, context_for(length), seed);
    prefetch(line(key));
    return key;
  }

  /// False only if no phrase ends with the `length` bytes before `text`.
  [[gnu::always_inline]] bool may_end(const u8* text, u64 length, u64 key) const {
    if (length < shortest) return true;
    const u64* words = line(key);
    u64 missing = ~words[key & 7] & bloom_bits(key);
    if (length < exact_below) {
      for (u64 next = context_for(length) + 1; next <= length; ++next) {
        key = refine(key, *(text - next));
        missing |= ~(words[key >> 61] >> (key >> 55 & 63)) & 1;
      }
    }
    return missing == 0;
  }

  /// A second test, for long copies that end in a run.
  [[nodiscard]] bool may_end_in_run(u64 end, u64 length) const {
    return length < shortest_run_context || !ends_in_run(end) ||
           runs_.may_contain(run_key(end, std::min(std::bit_floor(length), longest_run_context)));
  }

  /// Takes in the newest phrase, which ends at position `end`. It counts only after `commit`.
  void add_newest(u64 end);
  void commit();

 private:
  /// Fixed, so that the filter grows at the same points on every run.
  static constexpr u64 seed = 0x2545F4914F6CDD1D;
  static constexpr u64 shortest = 4;
  static constexpr u64 exact_below = 24;
  static constexpr std::array<u64, 9> contexts = {4, 8, 12, 16, 20, 24, 32, 44, 64};
  static constexpr u64 shortest_run_context = 128;
  static constexpr u64 line_words = cache_line / sizeof(u64);

  using key_set = std::array<u64, contexts.size()>;

  static constexpr auto context_table = [] {
    std::array<u8, longest_context + 1> table{};
    for (u64 length = 0; length <= longest_context; ++length) {
      table[length] = shortest;
      for (const u64 context : contexts) {
        if (context <= length) table[length] = static_cast<u8>(context);
      }
    }
    return table;
  }();

  static constexpr u64 context_for(u64 length) {
    return context_table[std::min(length, longest_context)];
  }
  static constexpr u64 refine(u64 key, u8 byte) { return (key ^ byte) * golden; }

  [[nodiscard]] const u64* line(u64 key) const {
    return &words_[multiply_high(key, lines_) * line_words];
  }
  [[nodiscard]] bool ends_in_run(u64 end) const {
    return load_word(window_.at(end) - 8) == load_word(window_.at(end) - 16);
  }
  [[nodiscard]] u64 run_key(u64 end, u64 length) const {
    return mix(window_.hash(end - length, end) + length, golden);
  }

  void aim_all(phrase_id id, key_set& keys) const;
  void set_all(phrase_id id, const key_set& keys);
  void grow();

  const text_window& window_;
  const phrase_store& store_;
  page_array<u64> words_;
  key_filter runs_;
  u64 lines_ = 0;
  u64 new_contexts_ = 0;
  phrase_id waiting_ = 0;
  key_set waiting_keys_{};
};

}  // namespace lzend::detail
