#include "expand/frame_cache.hpp"

namespace lzend::detail {
namespace {

/// Credit can be saved for filling the cache so many times.
constexpr u64 saved_caches = 16;
/// A sequence costs as much credit as so many literals. That is about twice what their times would
/// say, as most of a group serves no one: a comparison often wants only a few of its sequences.
constexpr u64 sequence_cost = 80;

/// The index of the last of `starts` that is at most `value`.
u64 last_by(const std::vector<u64>& starts, u64 value) {
  u64 low = 0;
  for (u64 count = starts.size(); count > 1; count -= count / 2)
    low += starts[low + count / 2] <= value ? count / 2 : 0;
  return low;
}

}  // namespace

// A list doubles when it is full, and then stands twice for a moment.
u64 frame_cache::index_memory_for(u64 blocks, u64 sequences) {
  return 3 * sizeof(u64) * (2 * blocks + sequences / sequences_a_page);
}

void frame_cache::resize(u64 page_memory) {
  found_ = nullptr;
  pool_.resize(page_memory);
}

void frame_cache::add_literals(std::string_view bytes) {
  put_literals(block_starts_.back(), bytes);
  skip_literals(bytes.size());
}

void frame_cache::put_pages(u64 first, std::string_view block, u64 from, u64 until) {
  from -= std::min(from, (first + from) % page_pool::page_size);
  until = divide_up(first + until, page_pool::page_size) * page_pool::page_size - first;
  put_literals(first + from, block.substr(from, until - from));
}

void frame_cache::add_group(std::span<const placed_sequence> all) {
  put_group(group_starts_.back(), all);
  const u64 count = all.size() - 1;
  for (u64 done = 0; done < count; done += sequences_a_page)
    page_starts_.push_back(all[std::min(done + sequences_a_page, count)].start);
  group_starts_.push_back(page_starts_.size() - 1);
}

// A page at the border of two blocks has the part of each that has come, if those parts touch.
void frame_cache::put_literals(u64 first, std::string_view bytes) {
  found_ = nullptr;
  while (!bytes.empty()) {
    const u64 from = first % page_pool::page_size;
    const u64 until = std::min(from + bytes.size(), page_pool::page_size);
    page_pool::page& page = pool_.find_or_add(literal_key(first));
    if (from < page.from || until > page.until) {
      std::memcpy(pool_.bytes_of(page) + from, bytes.data(), until - from);
      const bool touches = from <= page.until && until >= page.from;
      page.from = static_cast<u16>(touches ? std::min<u64>(from, page.from) : from);
      page.until = static_cast<u16>(touches ? std::max<u64>(until, page.until) : until);
    }
    first += until - from;
    bytes.remove_prefix(until - from);
  }
}

// Only another writer's sequences can be too long for a page. Those stay missing.
void frame_cache::put_group(u64 first_page, std::span<const placed_sequence> all) {
  found_ = nullptr;
  for (u64 done = 0; done + 1 < all.size(); done += sequences_a_page) {
    const auto part = all.subspan(done, std::min(sequences_a_page + 1, all.size() - done));
    const u64 start = part[0].start;
    const u64 literal = part[0].literal;
    if (part.back().start - start >= bit(29) || part.back().literal - literal >= bit(27)) continue;
    page_pool::page& page = pool_.find_or_add(sequence_key(first_page + done / sequences_a_page));
    if (page.until != 0) continue;
    page.until = page_pool::page_size;
    auto& held = *new (pool_.bytes_of(page)) sequence_page;
    held.first_literal = literal;
    for (u64 i = 0; i < held.entries.size(); ++i) {
      const placed_sequence& own = part[std::min(i, part.size() - 1)];
      held.entries[i] = {own.start - start, own.literal - literal, 0, 0, own.distance};
    }
  }
}

void frame_cache::earn(u64 bytes) {
  credit_ = std::min(credit_ + bytes, saved_caches * page_memory());
}

bool frame_cache::pay(u64 bytes) {
  const bool can_pay = credit_ >= bytes;
  credit_ -= can_pay ? bytes : 0;
  has_refused_ = has_refused_ || !can_pay;
  return can_pay;
}

page_pool::page* frame_cache::fetch_literals(u64 number) {
  if (!may_fetch_) return nullptr;
  const u64 block = last_by(block_starts_, number);
  const u64 first = block_starts_[block];
  if (!pay(block_starts_[block + 1] - first)) return nullptr;
  const std::string_view bytes = source_.literals(block);
  if (bytes.empty()) return nullptr;
  const u64 offset = number - first;
  put_pages(first, bytes, offset - std::min(offset, fetch_reach_), offset + fetch_reach_);
  // The block's later pages may have pushed this one out again.
  put_pages(first, bytes, offset, offset + 1);
  return pool_.find(literal_key(number));
}

page_pool::page* frame_cache::fetch_sequences(u64 page) {
  if (!may_fetch_) return nullptr;
  const u64 group = last_by(group_starts_, page);
  const u64 first = group_starts_[group];
  if (!pay((group_starts_[group + 1] - first) * sequences_a_page * sequence_cost)) return nullptr;
  put_group(first, source_.sequences(group));
  return pool_.find(sequence_key(page));
}

void frame_cache::find_in_tail(u64 position, u64 hint, found_sequence& out) {
  u64 index = hint ^ in_tail;
  index =
      tail_.locate(position, index < tail_.size() && tail_[index].start <= position ? index : 0);
  const placed_sequence& own = tail_[index];
  out = {own.start,   own.literals_start(), tail_[index + 1].start,
         own.literal, own.distance,         index | in_tail};
  found_ = nullptr;
}

u64 frame_cache::page_at(u64 position, u64 hint) const {
  const bool is_next = hint + 2 < page_starts_.size() && page_starts_[hint + 1] <= position &&
                       position < page_starts_[hint + 2];
  return is_next ? hint + 1 : last_by(page_starts_, position);
}

}  // namespace lzend::detail
