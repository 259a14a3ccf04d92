#include "parse/leap/end_filter.hpp"

#include <utility>

namespace lzend::detail {
namespace {

constexpr u64 first_bytes = 16 * kibibyte;

/// The filter grows at this many contexts a line. More saves memory, and costs needless searches.
constexpr u64 most_contexts_a_line = 34;

/// Growth enters every phrase again, so it takes large steps while memory is no concern.
u64 next_size(u64 bytes) {
  if (bytes < 16 * mebibyte) return 4 * bytes;
  return bytes < 128 * mebibyte ? 2 * bytes : bytes + bytes / 2;
}

}  // namespace

end_filter::end_filter(memory_account& account, const text_window& window,
                       const phrase_store& store)
    : window_(window), store_(store), words_(account), runs_(account) {
  lines_ = first_bytes / cache_line;
  words_.grow(lines_ * line_words);
}

inline void end_filter::aim_all(phrase_id id, key_set& keys) const {
  const u8* text = store_.tail(id);
#pragma GCC unroll 16
  for (u64 i = 0; i < contexts.size(); ++i) keys[i] = aim(text, contexts[i]);
}

inline void end_filter::set_all(phrase_id id, const key_set& keys) {
  const u8* text = store_.tail(id);
  u64* const all_words = words_.data();
  const u64 lines = lines_;
  u64 added = 0;
#pragma GCC unroll 16
  for (u64 i = 0; i < contexts.size(); ++i) {
    u64 key = keys[i];
    u64* words = all_words + multiply_high(key, lines) * line_words;
    const u64 before = words[key & 7];
    const u64 after = before | bloom_bits(key);
    words[key & 7] = after;
    added += after != before ? 1 : 0;
    if (contexts[i] >= exact_below) continue;
    for (u64 next = contexts[i] + 1; next < contexts[i] + 4; ++next) {
      key = refine(key, *(text - next));
      words[key >> 61] |= bit(key >> 55 & 63);
    }
  }
  new_contexts_ += added;
}

void end_filter::grow() {
  lines_ = next_size(lines_ * cache_line) / cache_line;
  words_.reset(lines_ * line_words);
  new_contexts_ = 0;
  constexpr phrase_id ahead = 8;
  std::array<key_set, ahead> ring{};
  const phrase_id count = store_.size();
  for (phrase_id id = 1; id <= count + ahead; ++id) {
    if (id > ahead) set_all(id - ahead, ring[id % ahead]);
    if (id <= count) aim_all(id, ring[id % ahead]);
  }
}

void end_filter::add_newest(u64 end) {
  if (new_contexts_ > lines_ * most_contexts_a_line) grow();
  waiting_ = store_.size();
  aim_all(waiting_, waiting_keys_);
  if (!ends_in_run(end)) return;
  const u64 longest = std::min(store_.text_size(), longest_run_context);
  for (u64 length = shortest_run_context; length <= longest; length *= 2) {
    runs_.add(run_key(end, length));
  }
}

void end_filter::commit() {
  if (waiting_ == 0) return;
  set_all(std::exchange(waiting_, 0), waiting_keys_);
  runs_.commit();
}

}  // namespace lzend::detail
