#include "parse/phased/phase.hpp"

#include <array>
#include <utility>

#include "base/stopping.hpp"

namespace lzend::detail {

phase::phase(memory_account& account, const text_window& window)
    : window_(window), order_(account), marks_(account), recent_(account), lasts_(account) {}

void phase::reserve(u64 bound, u64 length) {
  order_.reserve(2 * bound + length);
  marks_.reserve(2 * bound + length);
  lasts_.grow(bound + length);
  recent_.grow(bound + length);
}

void phase::restart(u64 frame_start, u64 position) {
  frame_start_ = frame_start;
  settled_end_ = position_ = position;
  count_ = 0;
}

bool phase::run(const prefix_trie& trie, u64 end, u64 bound, u64 stop_length, bool distrust) {
  trie_ = &trie;
  settled_count_ = trie.store().size();
  bound_ = bound;
  distrust_ = distrust;
  floor_ = settled_end_ - std::min(settled_end_ - frame_start_, bound);
  order_.build({window_.at(floor_), end - floor_});
  marks_.clear(end - floor_);
  for (u64 i = 0; i + 2 < count_; ++i) marks_.mark(rank(recent_[i].end));

  bool within = true;
  std::array<phrase_id, prefix_trie::batch> candidates;
  while (position_ < end && within) {
    check_stop();
    const u64 count = std::min(end - position_, prefix_trie::batch);
    trie.approximate_find(position_, frame_start_, bound, {candidates.data(), count});
    for (u64 i = 0; i < count && within; ++i) {
      append_byte(candidates[i]);
      within = last_at(position_ - 1).length < stop_length;
    }
  }
  resolve();
  return within;
}

// By the paper's Lemma 3, the next byte ends a phrase that absorbs the last two, the last one, or
// none. For each, the trie is asked first (absorbTwo, absorbOne), and then the recent phrase ends
// (absorbTwo2, absorbOne2).
void phase::append_byte(phrase_id candidate) {
  const u64 one = count_ >= 1 ? position_ - start(count_ - 1) : bound_;
  const u64 two = count_ >= 2 ? position_ - start(count_ - 2) : bound_;
  recent_phrase next{position_ + 1, 0, 0};
  u64 absorbed = 0;
  if (two < bound_ && common_part(candidate, two)) {
    absorbed = 2;
    next.source = candidate;
  } else if (one < bound_) {
    const neighbour closest = marked_lcp(position_);
    if (two < bound_ && closest.common >= two) {
      absorbed = 2;
      next.source_end = closest.end;
    } else if (absorb_one(candidate, one)) {
      absorbed = 1;
      next.source = candidate;
    } else if (closest.common >= one) {
      absorbed = 1;
      next.source_end = closest.end;
    } else if (count_ >= 2 && common_suffix(end(count_ - 2), position_) >= one) {
      absorbed = 1;
      next.source_end = end(count_ - 2);
    }
  }
  if (absorbed == 0 && count_ >= 2) marks_.mark(rank(end(count_ - 2)));
  if (absorbed == 2 && count_ >= 3) marks_.unmark(rank(end(count_ - 3)));
  count_ -= absorbed;
  recent_[count_++] = next;
  last_at(position_++) = {static_cast<u32>(next.end - start(count_ - 1)), next.source};
}

bool phase::absorb_one(phrase_id candidate, u64 length) const {
  if (candidate == 0) return false;
  const phrase_store& store = trie_->store();
  if (store.length(candidate) < length) return common_part(candidate, length);
  const phrase_id link = last_at(position_ - 1).link;
  if (length > 1 && link == 0) return false;
  return store.byte(candidate) == *window_.at(position_ - 1) &&
         trie_->share_suffix(link, store.source(candidate), length - 1);
}

// Whether the last `length` bytes are the whole of `candidate`, after text that ends where the
// phrase before it ends.
bool phase::common_part(phrase_id candidate, u64 length) const {
  if (candidate == 0) return false;
  const u64 whole = trie_->store().length(candidate);
  if (whole >= length) return false;
  const last_phrase before = last_at(position_ - whole);
  return before.length - 1 + whole == length && before.link != 0 &&
         trie_->print(candidate) == window_.hash(position_ - whole, position_) &&
         trie_->share_suffix(before.link, candidate - 1, length - whole) &&
         (!distrust_ || trie_->store().ends_with(candidate, window_.at(position_), whole));
}

u64 phase::common_suffix(u64 a, u64 b) const {
  // Most pairs differ within a word, which is quicker to see than a range minimum.
  const u64 most = std::min(std::min(a, b) - floor_, u64{8});
  const u64 near = matching_bytes_before(window_.at(a), window_.at(b), most);
  return near < 8 ? near : order_.common_suffix(rank(a), rank(b));
}

phase::neighbour phase::marked_lcp(u64 position) const {
  neighbour closest;
  const u64 own = rank(position);
  for (const std::optional<u64> other : {marks_.before(own), marks_.after(own)}) {
    if (!other) continue;
    const u64 end = floor_ + order_.prefix(*other);
    const u64 common = common_suffix(end, position);
    if (common > closest.common) closest = {end, common};
  }
  return closest;
}

// The paper's tree P. The recent phrases are sorted by their ends, so a binary search will do.
phrase_id phase::phrase_ending_at(u64 position) const {
  const recent_phrase* first = recent_.data();
  const recent_phrase* found = std::partition_point(
      first, first + count_, [&](const recent_phrase& other) { return other.end < position; });
  return settled_count_ + 1 + static_cast<phrase_id>(found - first);
}

void phase::resolve() {
  for (u64 i = 0; i < count_; ++i) {
    recent_phrase& own = recent_[i];
    if (own.source_end != 0) own.source = phrase_ending_at(std::exchange(own.source_end, 0));
  }
}

bool phase::is_right(u64 index) const {
  const frame_phrase own = at(index);
  const u8* copy_end = window_.at(end(index) - 1);
  const u64 length = own.length - 1;
  if (own.source <= settled_count_) return trie_->store().ends_with(own.source, copy_end, length);
  const u8* source_end = window_.at(end(own.source - settled_count_ - 1));
  return std::memcmp(source_end - length, copy_end - length, length) == 0;
}

void phase::settle(u64 count) {
  if (count == 0) return;
  const u64 boundary = end(count - 1);
  for (u64 i = count; i + 2 < count_; ++i) marks_.unmark(rank(end(i)));
  for (u64 i = count - std::min<u64>(count, 2); i < count; ++i) marks_.mark(rank(end(i)));
  for (u64 position = boundary + 1; position < position_; ++position) {
    check_stop_at(position);
    last_phrase& last = last_at(position);
    if (last.link != 0 || last.length == 1) continue;
    // The explicit byte is no part of the copy. The paper's listing overlooks that.
    const neighbour closest = marked_lcp(position);
    if (closest.common >= last.length - 1) last.link = phrase_ending_at(closest.end);
  }
  std::memmove(lasts_.data(), lasts_.data() + (boundary - settled_end_),
               (position_ - boundary) * sizeof(last_phrase));
  count_ -= count;
  std::memmove(recent_.data(), recent_.data() + count, count_ * sizeof(recent_phrase));
  settled_end_ = boundary;
  settled_count_ += static_cast<phrase_id>(count);
}

}  // namespace lzend::detail
