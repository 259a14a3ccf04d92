#include "parse/leap/suffix_table.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include <utility>

#include "base/system.hpp"
#include "parse/leap/context_hash.hpp"

namespace lzend::detail {
namespace {

/// The table grows only when this many phrases have come, and none is waiting. Its size is then a
/// function of the phrases alone, however the input was cut.
constexpr u64 growth_interval = 128;

/// A phrase adds a slot for each set bit of its depth, and a mark, at most.
constexpr u64 most_slots_a_phrase = 45;

/// The table of this many phrases stays in cache, where a fetch only computes a long key twice.
constexpr u64 cached_phrases = bit(17);

/// Most depths are below this, so each length that a search may try there is fetched ahead of it.
constexpr u64 dense_length = 16;

/// At offset n, a mask that keeps the last n of `dense_length` bytes.
constexpr auto last_bytes = [] {
  std::array<u8, 2 * dense_length> mask{};
  for (u64 i = dense_length; i < mask.size(); ++i) mask[i] = 0xFF;
  return mask;
}();

/// A bit for each of the eight words of a cache line whose high half is `half`.
inline unsigned high_halves_equal(const void* line, u32 half) {
#ifdef __SSE2__
  const auto* words = static_cast<const float*>(line);
  const __m128i wanted = _mm_set1_epi32(static_cast<int>(half));
  unsigned equal = 0;
  for (u64 i = 0; i < 2; ++i) {
    const __m128 highs =
        _mm_shuffle_ps(_mm_load_ps(words + 8 * i), _mm_load_ps(words + 8 * i + 4), 0xDD);
    const __m128i same = _mm_cmpeq_epi32(_mm_castps_si128(highs), wanted);
    equal |= static_cast<unsigned>(_mm_movemask_ps(_mm_castsi128_ps(same))) << (4 * i);
  }
#else
  unsigned equal = 0;
  for (u64 i = 0; i < 8; ++i) equal |= (static_cast<const u64*>(line)[i] >> 32 == half) << i;
#endif
  return equal;
}

}  // namespace

class suffix_table::suffix_keys {
 public:
  [[gnu::always_inline]] suffix_keys(const suffix_table& table, u64 end, u64 longest)
      : table_(table),
        text_(table.window_.at(end)),
        end_(end),
        near_(load_word(text_ - 8)),
        far_(load_word(text_ - 16)) {
    if (longest > longest_context) prefix_ = table.window_.prefix(end);
  }

  [[gnu::always_inline]] u64 operator()(u64 length) const {
    if (length > dense_length) return table_.key_mask_ & long_key(length);
    return table_.key_mask_ & mix((near_ & load_word(&last_bytes[length + 8])) ^ table_.seed_,
                                  (far_ & load_word(&last_bytes[length])) ^ (length * golden));
  }
  [[gnu::always_inline]] void fetch(u64 length) const {
    table_.slots_.prefetch_home(slot{(*this)(length)}.hash());
  }

  /// Stands for all longer suffixes with the same last `longest_context` bytes. Equal marks share a
  /// slot, so they have no seed: the table's size must not depend on chance.
  [[nodiscard]] u64 long_mark() const {
    return table_.key_mask_ & context_hash(text_, longest_context, golden);
  }

 private:
  [[nodiscard]] u64 long_key(u64 length) const {
    if (length <= longest_context) return context_hash(text_, length, table_.seed_);
    const text_window& window = table_.window_;
    const u64 print = window.prints().between(window.prefix(end_ - length), prefix_, length);
    return mix(print + length * golden, golden);
  }

  const suffix_table& table_;
  const u8* text_;
  u64 end_;
  u64 near_;
  u64 far_;
  u64 prefix_ = 0;
};

suffix_table::suffix_table(memory_account& account, const text_window& window,
                           phrase_table& phrases, u64 longest_copy, unsigned key_bits)
    : window_(window),
      phrases_(phrases),
      slots_(account, 2 * growth_interval * most_slots_a_phrase),
      longest_copy_(longest_copy),
      seed_(random_word()),
      key_mask_(~u64{0} << (64 - key_bits)) {
  make_room();
}

inline phrase_id suffix_table::look_up(u64 key) const {
  constexpr u64 line = probe_table<slot>::line_slots;
  for (u64 index = slots_.home(slot{key}.hash());; index = slots_.after(index, line)) {
    unsigned equal = high_halves_equal(&slots_[index], slot{key}.hash());
    for (; equal != 0; equal &= equal - 1) {
      const u64 word = slots_[index + static_cast<u64>(std::countr_zero(equal))].word;
      if ((word ^ key) <= id_mask_) return static_cast<phrase_id>(word & id_mask_);
    }
    if (slots_[index + line - 1].empty()) return 0;
  }
}

void suffix_table::prefetch_search(u64 end, u64 length) const {
  const u64 most = std::min(length, longest_context);
  const suffix_keys keys(*this, end, most);
  if (length > most) slots_.prefetch_home(slot{keys.long_mark()}.hash());
  const u64 first = length < dense_length / 2 ? dense_length / 4 : dense_length / 2;
  for (u64 next = first; next <= std::min(most, dense_length); ++next) keys.fetch(next);
  for (u64 next = 2 * dense_length; next <= most; next += dense_length) keys.fetch(next);
}

suffix_table::hit suffix_table::search(u64 end, u64 length) const {
  if (length > longest_context && look_up(suffix_keys(*this, end, 0).long_mark()) == 0) {
    length = longest_context;
  }
  const suffix_keys keys(*this, end, length);
  const bool fetches = phrases_.size() > cached_phrases;
  for (u64 step = std::bit_floor(length); fetches && step > longest_context; step /= 2) {
    keys.fetch(step);
  }
  hit last;
  for (u64 step = std::bit_floor(length); step != 0; step /= 2) {
    const u64 tried = last.length + step;
    if (tried > length) continue;
    const phrase_id id = look_up(keys(tried));
    if (id == 0) continue;
    last = {tried, id};
    if (tried < dense_length || !fetches) continue;
    // Below a hit, most look-ups miss. Those that follow a series of misses are known now.
    for (u64 ahead = step / 2; ahead != 0; ahead /= 2) {
      if (tried + ahead <= length) keys.fetch(tried + ahead);
    }
  }
  phrases_.prefetch_phrase(last.id, length);
  return last;
}

template <class Check>
suffix_table::hit suffix_table::search_checked(u64 end, u64 length, Check ends_with) const {
  const suffix_keys keys(*this, end, length);
  hit last;
  for (u64 step = std::bit_floor(length); step != 0; step /= 2) {
    const u64 tried = last.length + step;
    if (tried > length) continue;
    const u64 key = keys(tried);
    const slot found = slots_[slots_.find(slot{key}.hash(), [&](const slot& entry) {
      const auto id = static_cast<phrase_id>(entry.word & id_mask_);
      return (entry.word ^ key) <= id_mask_ && phrases_.depth(id) <= tried && ends_with(id, tried);
    })];
    if (!found.empty()) last = {tried, static_cast<phrase_id>(found.word & id_mask_)};
  }
  return last;
}

// A hit is true if its phrase has that suffix, and is the oldest that does.
phrase_id suffix_table::confirm(u64 end, u64 length, hit last) {
  const auto ends_with = [&](phrase_id id, u64 size) { return phrases_.ends_with(id, end, size); };
  const auto is_oldest_with = [&](u64 size) {
    return phrases_.depth(last.id) <= size && ends_with(last.id, size);
  };
  if (last.id == 0) return 0;
  if (is_oldest_with(length)) return last.id;
  if (is_oldest_with(last.length)) return 0;  // The hit was true, so no other phrase can match.
  last = search_checked(end, length, ends_with);
  return last.id != 0 && ends_with(last.id, length) ? last.id : 0;
}

match suffix_table::find(u64 start, std::span<const u64> ends) {
  const phrase_id first_waiting = entered_ + 1;
  std::array<hit, widest_batch> hits;
  for (u64 i = 0; i < ends.size(); ++i) hits[i] = search(ends[i], ends[i] - start);
  advance();  // Useful work while the phrases are on their way.
  for (u64 i = 0; i < ends.size(); ++i) {
    const u64 end = ends[i];
    if (const phrase_id id = confirm(end, end - start, hits[i])) return {end, id};
    for (phrase_id id = first_waiting; id <= phrases_.size(); ++id) {
      if (phrases_.ends_with(id, end, end - start)) return {end, id};
    }
  }
  return {start, 0};
}

// No older end has the whole of a greedy phrase before it, so nothing longer need be compared.
u64 suffix_table::reach(phrase_id id) const {
  return std::min(phrases_.store().length(id), longest_copy_);
}

// The result's length is that of the whole common suffix, from real bytes.
inline suffix_table::hit suffix_table::closest_older(phrase_id id, hit found) const {
  const u64 end = phrases_.position(id);
  const u64 most = reach(id);
  const auto common_with = [&](phrase_id other, u64 size) {
    return phrases_.store().common_suffix(other, window_.at(end), size);
  };
  const u64 common = common_with(found.id, most);
  const bool is_true = common >= found.length && phrases_.depth(found.id) <= found.length;
  if (is_true) return {common, found.id};
  found = search_checked(
      end, most, [&](phrase_id other, u64 size) { return common_with(other, size) == size; });
  return {common_with(found.id, most), found.id};
}

// Afterwards, a search for the phrase's suffix of its depth has a hit at every step of its way.
void suffix_table::enter(phrase_id id, hit found) {
  const hit closest = closest_older(id, found);
  if (closest.length == reach(id)) return;  // No query can tell it from that one.

  const u64 depth = closest.length + 1;
  const suffix_keys keys(*this, phrases_.position(id), depth);
  phrases_.set_depth(id, depth);
  put(keys(depth), id);
  if (depth > longest_context) put(keys.long_mark(), 1);
  // Lengths up to the closest phrase's depth were entered with it. A hit beyond that proves no
  // entry, as it may have come from another key of the same phrase.
  const u64 entered = phrases_.depth(closest.id);
  const auto step_before = [](u64 length) { return length - lowest_bit(length); };
  for (u64 length = step_before(depth); length > entered; length = step_before(length)) {
    put(keys(length), closest.id);
  }
}

void suffix_table::put(u64 key, phrase_id id) {
  const slot entry{(key & ~id_mask_) | id};
  const u64 index = slots_.find(entry.hash(), [&](slot other) { return other.word == entry.word; });
  if (slots_[index].empty()) slots_.fill(index, entry);
}

void suffix_table::make_room() {
  slots_.make_room(growth_interval * most_slots_a_phrase);
  phrases_.make_room(growth_interval);
  if (phrases_.size() + growth_interval > id_mask_) widen_ids();
}

// The keys give up their lowest bit, which only makes false hits more likely.
void suffix_table::widen_ids() {
  const u64 taken = id_mask_ + 1;
  for (slot& entry : slots_.slots()) entry.word &= ~taken;
  id_mask_ |= taken;
}

// A phrase goes through three stages, one for each later phrase, so that the memory that a stage
// needs has arrived: its slots are fetched, it is searched for, and it is entered. All up to
// `entered_` are in the table, and at most the next has been searched for.
void suffix_table::add_newest() {
  const phrase_id newest = phrases_.size();
  if (newest % growth_interval == 0) {
    flush();
    make_room();
    return;
  }
  advance();
  prefetch_search(phrases_.position(newest), reach(newest));
  advance_due_ = true;
}

void suffix_table::advance() {
  if (!std::exchange(advance_due_, false)) return;
  const bool has_result = searched_ > entered_;
  if (has_result) enter(++entered_, closest_);
  if (entered_ < phrases_.size()) search_for(entered_ + 1);
}

inline void suffix_table::search_for(phrase_id id) {
  searched_ = id;
  closest_ = search(phrases_.position(id), reach(id));
}

void suffix_table::flush() {
  while (entered_ < phrases_.size()) {
    advance_due_ = true;
    advance();
  }
}

}  // namespace lzend::detail
