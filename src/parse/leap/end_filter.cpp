#include "parse/leap/end_filter.hpp"

#include <utility>

#include "base/stopping.hpp"

namespace lzend::detail {
namespace {

constexpr u64 first_bytes = 32 * kibibyte;

/// A word's index is the product of two 32-bit numbers.
constexpr u64 most_words = bit(31);

/// The filter grows at this many contexts a word. More saves memory, and costs needless searches.
constexpr u64 most_contexts_a_word = 5;

/// Growth enters every phrase again, so it takes large steps while memory is no concern.
u64 next_size(u64 bytes) {
  if (bytes < 32 * mebibyte) return 4 * bytes;
  return bytes < 128 * mebibyte ? 2 * bytes : bytes + bytes / 3;
}

/// The lengths below the shortest context pass without a test.
constexpr u64 untested = bit(length_group - 1) - 1;

}  // namespace

end_filter::end_filter(memory_account& account, const text_window& window,
                       const phrase_store& store, const kernels& code)
    : window_(window), store_(store), code_(code), words_(account), far_contexts_(account) {
  words_.grow(first_bytes / sizeof(u64));
}

u64 end_filter::test(u64 start, u64 length, u64 count) const {
  const u64 first = std::max(length / length_group, u64{1}) * length_group;
  const u64 probed = round_up(std::max(length + count, first + 1) - first, length_group);
  end_probes probes;
  code_.aim_ends(view(), window_.at(start), first, probed, longest_, probes);
  const u64 passed = code_.test_ends(view(), probes, probed);
  return (bit(count) - 1) &
         (length >= first ? passed >> (length - first) : ~(~passed << (first - length)));
}

void end_filter::aim_first(u64 start) {
  if (std::exchange(aimed_start_, start) == start) return;
  code_.aim_ends(view(), window_.at(start), length_group, first_lengths, longest_, first_probes_);
}

u64 end_filter::test_first(u64 start) {
  aim_first(start);
  if (std::exchange(waiting_, false)) set(waiting_probes_);
  far_contexts_.commit();
  return code_.test_ends(view(), first_probes_, first_lengths) << (length_group - 1) | untested;
}

void end_filter::set(const context_probes& probes) {
  u64* words = words_.data();
  u64 added = 0;
  for (u64 i = 0, count = held_contexts(); i < count; ++i) {
    u64& word = words[probes.word[i]];
    const u64 after = word | probes.bits[i];
    added += after != word ? 1 : 0;
    word = after;
  }
  contexts_ += added;
}

void end_filter::grow() {
  const u64 words = next_size(words_.capacity() * sizeof(u64)) / sizeof(u64);
  if (words > most_words) throw over_budget();
  words_.reset(words);
  contexts_ = 0;
  aimed_start_ = not_aimed;
  constexpr phrase_id ahead = 8;
  std::array<context_probes, ahead> ring{};
  const phrase_id count = store_.size();
  for (phrase_id id = 1; id <= count + ahead; ++id) {
    check_stop_at(id);
    if (id > ahead) set(ring[id % ahead]);
    if (id <= count) code_.aim_contexts(view(), store_.tail(id), held_contexts(), ring[id % ahead]);
  }
}

void end_filter::turn_lean() {
  longest_ = lean_context;
  aimed_start_ = not_aimed;
}

void end_filter::add_newest(u64 end) {
  if (contexts_ > words_.capacity() * most_contexts_a_word) grow();
  code_.aim_contexts(view(), window_.at(end), held_contexts(), waiting_probes_);
  waiting_ = true;
  if (!looks_alike(end)) return;
  const u64 longest = std::min(store_.text_size(), longest_far_context);
  for (u64 length = shortest_far_context; length <= longest; length *= 2) {
    far_contexts_.add(far_key(end, length));
  }
}

}  // namespace lzend::detail
