#pragma once

#include "expand/phrase_store.hpp"
#include "parse/leap/key_filter.hpp"
#include "parse/text_window.hpp"

namespace lzend::detail {

/// A Bloom filter of the text before each phrase end. It rejects most ends of a copy without a
/// search, and its probes do not depend on each other, so their cache misses overlap.
///
/// Where the last word repeats the one before, as in padding, many positions have the same short
/// contexts. Such ends are also entered by the fingerprints of much longer, *far* ones.
class end_filter {
 public:
  /// How far before a phrase's end the window must reach.
  static constexpr u64 longest_far_context = 2048;
  /// The longest context that a lean filter holds.
  static constexpr u64 lean_context = end_contexts[lean_contexts - 1];
  /// The most lengths that `test` takes at once.
  static constexpr u64 widest_test = 60;
  /// `test_first` covers the lengths from 1 to this.
  static constexpr u64 first_test = length_group - 1 + first_lengths;

  end_filter(memory_account& account, const text_window& window, const phrase_store& store,
             const kernels& code);

  /// Bit i is clear only if no phrase ends with the `length + i` bytes from position `start` on.
  [[nodiscard]] u64 test(u64 start, u64 length, u64 count) const;

  /// Starts to fetch what `test_first` will need.
  void aim_first(u64 start);
  /// Like `test(start, 1, first_test)`.
  [[nodiscard]] u64 test_first(u64 start);

  /// A second test, for long copies whose ends look alike.
  [[nodiscard]] bool passes_far_test(u64 end, u64 length) const {
    return length < shortest_far_context || !looks_alike(end) ||
           far_contexts_.may_contain(
               far_key(end, std::min(std::bit_floor(length), longest_far_context)));
  }

  /// Takes in the newest phrase, which ends at position `end`. Its bits are set by the next
  /// `test_first`, when their words have arrived.
  void add_newest(u64 end);
  /// Goes with tails of `lean_context` bytes.
  void turn_lean();

 private:
  static constexpr u64 shortest_far_context = 128;
  static constexpr u64 not_aimed = ~u64{0};

  [[nodiscard]] filter_view view() const { return {words_.data(), words_.capacity()}; }
  [[nodiscard]] bool looks_alike(u64 end) const {
    return load_word(window_.at(end) - 8) == load_word(window_.at(end) - 16);
  }
  [[nodiscard]] u64 far_key(u64 end, u64 length) const {
    return mix(window_.hash(end - length, end) + length, golden);
  }

  [[nodiscard]] u64 held_contexts() const {
    return longest_ == end_contexts.back() ? end_contexts.size() : lean_contexts;
  }

  void set(const context_probes& probes);
  void grow();

  context_probes waiting_probes_{};
  end_probes first_probes_{};
  const text_window& window_;
  const phrase_store& store_;
  const kernels& code_;
  page_array<u64> words_;
  key_filter far_contexts_;
  u64 contexts_ = 0;                   // How many have changed the filter.
  u64 longest_ = end_contexts.back();  // Growth reads contexts from the tails, which bound them.
  u64 aimed_start_ = not_aimed;
  bool waiting_ = false;
};

}  // namespace lzend::detail
