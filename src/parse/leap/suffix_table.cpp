#include "parse/leap/suffix_table.hpp"

#include "parse/leap/context_hash.hpp"

namespace lzend::detail {
namespace {

/// The table grows only when this many phrases have come, and none is waiting. Its size is then a
/// function of the phrases alone, however the input was cut.
constexpr u64 growth_interval = 128;

/// A phrase adds a slot for each set bit of its depth, at most.
constexpr u64 most_slots_a_phrase = 44;

constexpr phrase_id waiting_phrases = 3;

/// Most depths are below this, so each length up to it is fetched ahead of a search. Keys of up to
/// `cached_length` bytes are few and stay in cache.
constexpr u64 dense_length = 16;
constexpr u64 cached_length = 3;

}  // namespace

class suffix_table::suffix_keys {
 public:
  suffix_keys(const suffix_table& table, u64 end, u64 longest)
      : table_(table),
        text_(table.window_.at(end)),
        end_(end),
        prefix_(longest > longest_context ? table.window_.prefix(end) : 0) {}

  [[gnu::always_inline]] u64 operator()(u64 length) const {
    return table_.key_mask_ &
           (length <= longest_context ? context_hash(text_, length, table_.seed_) : far(length));
  }
  [[gnu::always_inline]] void fetch(u64 length) const {
    table_.slots_.prefetch_home(slot{(*this)(length)}.hash());
  }

 private:
  [[nodiscard]] u64 far(u64 length) const {
    const text_window& window = table_.window_;
    const u64 print = window.prints().between(window.prefix(end_ - length), prefix_, length);
    return mix(print + length * golden, golden);
  }

  const suffix_table& table_;
  const u8* text_;
  u64 end_;
  u64 prefix_;
};

suffix_table::suffix_table(memory_account& account, const text_window& window,
                           phrase_table& phrases, u64 longest_copy, unsigned key_bits)
    : window_(window),
      phrases_(phrases),
      slots_(account, 2 * growth_interval * most_slots_a_phrase),
      longest_copy_(longest_copy),
      seed_(random_word()),
      key_mask_(~u64{0} << (64 - key_bits)) {}

inline phrase_id suffix_table::look_up(u64 key) const {
  constexpr u64 line = probe_table<slot>::line_slots;
  key &= ~id_mask_;
  for (u64 index = slots_.home(slot{key}.hash());; index = slots_.after(index, line)) {
    // With an equal key the difference is the phrase, and no other difference is as small.
    u64 least = ~u64{0};
    for (u64 i = 0; i < line; ++i) least = std::min(least, (slots_[index + i].word ^ key) - 1);
    if (least < id_mask_) return static_cast<phrase_id>(least + 1);
    if (slots_[index + line - 1].empty()) return 0;
  }
}

void suffix_table::prefetch_search(u64 end, u64 length) const {
  const suffix_keys keys(*this, end, length);
  u64 next = cached_length + 1;
  for (; next <= std::min(length, dense_length); ++next) keys.fetch(next);
  for (next = dense_length + 4; next <= std::min(length, 2 * dense_length); next += 4) {
    keys.fetch(next);
  }
  for (next = 4 * dense_length; next <= length; next *= 2) keys.fetch(next);
}

suffix_table::hit suffix_table::search(u64 end, u64 length) const {
  const suffix_keys keys(*this, end, length);
  hit last;
  for (u64 step = std::bit_floor(length); step != 0; step /= 2) {
    const u64 tried = last.length + step;
    if (tried > length) continue;
    const phrase_id id = look_up(keys(tried));
    if (id == 0) continue;
    last = {tried, id};
    phrases_.prefetch_phrase(id);
    // Below a hit, most look-ups miss. Those that follow a series of misses are known now.
    if (tried < dense_length) continue;
    for (u64 ahead = step / 2; ahead != 0; ahead /= 2) {
      if (tried + ahead <= length) keys.fetch(tried + ahead);
    }
  }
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

phrase_id suffix_table::find(u64 end, u64 length) const {
  const auto ends_with = [&](phrase_id id, u64 size) { return phrases_.ends_with(id, end, size); };
  hit last = search(end, length);
  if (last.id != 0) {
    if (phrases_.depth(last.id) <= length && ends_with(last.id, length)) return last.id;
    if (phrases_.depth(last.id) > last.length || !ends_with(last.id, last.length)) {
      last = search_checked(end, length, ends_with);
      if (last.id != 0 && ends_with(last.id, length)) return last.id;
    }
  }
  for (phrase_id id = entered_ + 1; id <= phrases_.size(); ++id) {
    if (ends_with(id, length)) return id;
  }
  return 0;
}

// No older end has the whole of a greedy phrase before it, so nothing longer need be compared.
u64 suffix_table::reach(phrase_id id) const {
  return std::min(phrases_.store().length(id), longest_copy_);
}

void suffix_table::enter(phrase_id id) {
  const u64 end = phrases_.position(id);
  const u64 most = reach(id);
  const auto common_with = [&](phrase_id other, u64 size) {
    return phrases_.store().common_suffix(other, window_.at(end), size);
  };
  hit closest = search(end, most);
  u64 common = common_with(closest.id, most);
  if (common < closest.length || phrases_.depth(closest.id) > closest.length) {
    closest = search_checked(
        end, most, [&](phrase_id other, u64 size) { return common_with(other, size) == size; });
    common = common_with(closest.id, most);
  }
  if (common == most) return;

  const u64 depth = common + 1;
  const suffix_keys keys(*this, end, depth);
  phrases_.set_depth(id, depth);
  put(keys(depth), id);
  for (u64 length = depth & (depth - 1); length > closest.length; length &= length - 1) {
    put(keys(length), closest.id);
  }
}

void suffix_table::put(u64 key, phrase_id id) { slots_.insert({(key & ~id_mask_) | id}); }

void suffix_table::make_room() {
  slots_.make_room(growth_interval * most_slots_a_phrase);
  if (phrases_.size() + growth_interval <= id_mask_) return;
  const u64 taken = id_mask_ + 1;
  for (slot& entry : slots_.slots()) entry.word &= ~taken;
  id_mask_ |= taken;
}

void suffix_table::add_newest() {
  const phrase_id newest = phrases_.size();
  if (newest % growth_interval == 0) {
    flush();
    make_room();
    return;
  }
  prefetch_search(phrases_.position(newest), reach(newest));
  phrases_.store().prefetch_tail(guess_, dense_length);
  if (entered_ + 1 < newest) guess_ = search(phrases_.position(newest - 1), reach(newest - 1)).id;
  if (entered_ + waiting_phrases < newest) enter(++entered_);
}

void suffix_table::flush() {
  while (entered_ < phrases_.size()) enter(++entered_);
}

}  // namespace lzend::detail
