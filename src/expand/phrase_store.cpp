#include "expand/phrase_store.hpp"

#include <array>
#include <utility>

#include "expand/repeat_list.hpp"

namespace lzend::detail {
namespace {

constexpr u64 most_chained_phrases = 255;
constexpr u64 most_chained_bytes = 4095;

/// A search walks over this many neighbours, which cost no further cache miss.
constexpr u64 near_phrases = 4;

/// A store up to this size stays in cache, where overlapping its reads only adds work.
constexpr u64 cached_store_bytes = 16 * mebibyte;

/// How many steps ahead a record is fetched. Its tail is fetched half as far ahead.
constexpr u64 fetch_distance = 32;

/// A walk this long looks out for stretches that come again.
constexpr u64 shortest_repeating_walk = 16 * kibibyte;

constexpr auto skip_none = [](const stretch& /*task*/) { return false; };

/// A stack that is kept between calls, as most walks are too short to pay for an allocation.
std::vector<stretch>& empty_task_stack() {
  thread_local std::vector<stretch> tasks;
  tasks.clear();
  return tasks;
}

}  // namespace

phrase_store::phrase_store(memory_account& account) : records_(account), tails_(account) {
  records_.grow(1);
  tails_.grow(2 * padding);
}

phrase_id phrase_store::covering(u64 position, phrase_id upper) const {
  phrase_id lower = upper - 1;
  // Gallop. Among short phrases, their mean length says how far to go.
  for (u64 least = 2; end(lower) > position; least *= 2) {
    const record last = records_[upper = lower];
    const u64 guess =
        (last.end - position) * last.chained_phrases / (last.chained_bytes + full_tail);
    lower = static_cast<phrase_id>(upper - std::min<u64>(least + guess + guess / 8, upper));
  }
  // Interpolate, and halve in turn, which bounds the steps where lengths are uneven.
  for (bool halve = false; upper - lower > 1; halve = !halve) {
    const double share =
        static_cast<double>(position - end(lower)) / static_cast<double>(end(upper) - end(lower));
    const auto middle =
        lower + 1 + static_cast<phrase_id>((halve ? 0.5 : share) * (upper - lower - 1));
    const phrase_id near = std::min(middle, upper - 1);
    if (end(near) > position) {
      upper = near;
      for (u64 i = 0; i < near_phrases && end(upper - 1) > position; ++i) --upper;
      if (end(upper - 1) <= position) break;
    } else {
      lower = near;
      for (u64 i = 0; i < near_phrases && end(lower + 1) <= position; ++i) ++lower;
      if (end(lower + 1) > position) return lower + 1;
    }
  }
  return upper;
}

void phrase_store::append(const frame_phrase& next) {
  if (!has_room(next.length)) throw over_budget();
  const record last = records_[size_];
  records_.make_room(size_ + u64{2});
  tails_.make_room(last.tail + 2 * padding);

  const u64 kept = std::min(next.length, tail_size_);
  u8* target = tails_.data() + padding + last.tail;
  std::array<u8, full_tail> copy;  // A move of fixed size is quicker than one of the exact size.
  std::memcpy(copy.data(), tail(next.source) - (kept - 1), full_tail);
  std::memcpy(target, copy.data(), full_tail);
  target[kept - 1] = next.byte;

  const bool chained = next.length <= tail_size_ && last.chained_phrases < most_chained_phrases &&
                       last.chained_bytes + next.length <= most_chained_bytes;
  records_[++size_] = {last.end + next.length, chained ? last.chained_phrases + u64{1} : 0,
                       chained ? last.chained_bytes + next.length : 0, last.tail + kept,
                       next.source};
}

u64 phrase_store::append_checked(std::span<const frame_phrase> phrases) {
  const auto known_source = [&](u64 i) {
    return i < phrases.size() && phrases[i].source <= size_ ? phrases[i].source : 0;
  };
  for (u64 i = 0; i < fetch_distance; ++i) prefetch_record(known_source(i));
  for (u64 i = 0; i < fetch_distance / 2; ++i) prefetch_tail(known_source(i), 1);
  for (u64 i = 0; i < phrases.size(); ++i) {
    prefetch_record(known_source(i + fetch_distance));
    if (const u64 soon = i + fetch_distance / 2; soon < phrases.size()) {
      prefetch_tail(known_source(soon), phrases[soon].length);
    }
    if (!is_possible(phrases[i]) || !has_room(phrases[i].length)) return i;
    append(phrases[i]);
  }
  return phrases.size();
}

// Hands the rightmost contiguous piece of `task` to `visit(tail_end, until, size)`, and returns its
// verdict. What is left of the phrase that it stopped in stays in `task`; what lies before that
// phrase goes to `tasks`.
template <class Visit>
inline bool phrase_store::step(stretch& task, std::vector<stretch>& tasks, Visit visit) const {
  const record last = records_[task.last];
  const u8* bytes = tail(task.last);
  const u64 until = task.until;
  if (task.length <= last.chained_bytes + tail_size_) {
    return visit(bytes, until, std::exchange(task.length, 0));
  }
  const auto id = static_cast<phrase_id>(task.last - last.chained_phrases);
  const u64 own = length(id);
  const u64 whole = last.chained_bytes + own;
  if (own <= tail_size_) {
    task = {task.length - whole, until - whole, id - 1};
    return visit(bytes, until, whole);
  }
  if (task.length > whole) tasks.push_back({task.length - whole, until - whole, id - 1});
  const u64 piece = last.chained_bytes + u64{1};
  task = {std::min(task.length, whole) - piece, until - piece, source(id)};
  return visit(bytes, until, piece);
}

// Visits the pieces of each task from right to left, until a visit returns false. Leaves out the
// stretches for which `skip` is true.
template <class Skip, class Visit>
bool phrase_store::walk_in_order(std::vector<stretch>& tasks, Skip skip, Visit visit) const {
  while (!tasks.empty()) {
    stretch task = tasks.back();
    tasks.pop_back();
    while (task.length != 0 && !skip(task)) {
      if (!step(task, tasks, visit)) return false;
    }
  }
  return true;
}

// The same in any order. Tasks wait in a ring while their records and tails are fetched, so that
// the cache misses of many steps overlap.
template <class Skip, class Visit>
bool phrase_store::walk_in_any_order(std::vector<stretch>& tasks, Skip skip, Visit visit) const {
  if (bytes() <= cached_store_bytes) return walk_in_order(tasks, skip, visit);
  std::array<stretch, fetch_distance> ring;
  u64 head = 0;
  u64 fetched = 0;
  u64 next = 0;
  const auto enter = [&](const stretch& task) {
    prefetch_record(task.last);
    prefetch_record(task.last - 1);
    ring[next++ % fetch_distance] = task;
  };
  for (;;) {
    for (; !tasks.empty() && next - head < fetch_distance; tasks.pop_back()) enter(tasks.back());
    if (head == next) return true;
    for (; fetched <= head + (next - head - 1) / 2; ++fetched) {
      const phrase_id id = ring[fetched % fetch_distance].last;
      prefetch_tail(id);
      prefetch_record(static_cast<phrase_id>(id - records_[id].chained_phrases));
    }
    stretch task = ring[head++ % fetch_distance];
    if (skip(task)) continue;
    if (!step(task, tasks, visit)) return false;
    if (task.length != 0) enter(task);
  }
}

// Visits every byte of the buffer `text`, which may stand for the text from `offset` on.
template <class Visit>
bool phrase_store::walk(std::vector<stretch>& tasks, std::span<const u8> text,
                        std::optional<u64> offset, Visit visit) const {
  if (text.size() < shortest_repeating_walk) return walk_in_any_order(tasks, skip_none, visit);
  repeat_list repeats;
  const auto is_repeat = [&](const stretch& task) {
    if (task.length < repeat_list::shortest) return false;
    if (!offset || end(task.last) < *offset + task.length) return repeats.add_if_seen(task);
    const u64 own_place = end(task.last) - *offset;
    if (own_place != task.until) repeats.add(task, own_place);
    return own_place != task.until;
  };
  return walk_in_any_order(tasks, is_repeat, visit) && repeats.visit_all(text.data(), visit);
}

void phrase_store::read(u64 offset, std::span<u8> out) const {
  std::vector<stretch>& tasks = empty_task_stack();
  split_range(*this, offset, offset + out.size(), size_,
              [&](const stretch& task) { tasks.push_back(task); });
  walk(tasks, out, offset, [target = out.data()](const u8* bytes, u64 until, u64 size) {
    if (size == 1) {
      target[until - 1] = bytes[-1];
    } else {
      std::memcpy(target + until - size, bytes - size, size);
    }
    return true;
  });
}

bool phrase_store::ends_with(phrase_id id, const u8* text_end, u64 length) const {
  if (length > end(id)) return false;
  const auto equal = [text = text_end - length](const u8* bytes, u64 until, u64 size) {
    return size == 1 ? text[until - 1] == bytes[-1]
                     : std::memcmp(text + until - size, bytes - size, size) == 0;
  };
  if (length <= tail_size_) return equal(tail(id), length, length);
  std::vector<stretch>& tasks = empty_task_stack();
  tasks.push_back({length, length, id});
  return walk(tasks, {text_end - length, length}, std::nullopt, equal);
}

u64 phrase_store::common_suffix(phrase_id id, const u8* text_end, u64 most) const {
  most = std::min(most, end(id));
  u64 common = matching_bytes_before(tail(id), text_end, std::min(most, tail_size_));
  if (common < tail_size_) return common;
  common = 0;
  std::vector<stretch>& tasks = empty_task_stack();
  tasks.push_back({most, most, id});
  walk_in_order(tasks, skip_none, [&](const u8* bytes, u64 /*until*/, u64 size) {
    const u64 equal = matching_bytes_before(bytes, text_end - common, size);
    common += equal;
    return equal == size;
  });
  return common;
}

}  // namespace lzend::detail
