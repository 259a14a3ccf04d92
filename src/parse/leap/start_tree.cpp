#include "parse/leap/start_tree.hpp"

#include <utility>

#include "parse/leap/context_hash.hpp"

namespace lzend::detail {

start_tree::start_tree(memory_account& account, const text_window& window, u64 tau)
    : window_(window), tau_(tau), nodes_(account, 64), long_lengths_(account) {}

inline start_tree::visit start_tree::aim(u64 position, u64 prefix, u64 length) const {
  const u64 print = window_.prints().between(prefix, window_.prefix(position + length), length);
  const auto key = static_cast<u32>(mix(print + length * golden, golden));
  nodes_.prefetch_home(key);
  return {position, prefix, length, key};
}

inline u32 start_tree::ending(u64 end) const {
  return static_cast<u32>(context_hash(window_.at(end), tau_, golden) >> 52);
}

// The part beyond tau starts at `first_step`, doubles while it can, and then takes the lower bits.
u64 start_tree::next_step(u64 length, u64 whole) const {
  return std::min(std::bit_floor(whole - length), length == tau_ ? first_step() : length - tau_);
}

// Memory is taken here, not in `commit`, whose time depends on how the input was cut.
void start_tree::make_room(u64 length) {
  commit();
  nodes_.make_room(1);
  if (length >= long_length) long_lengths_.make_room(long_count_ + 2);
}

start_tree::node start_tree::make_node(u32 key, phrase_id id, u64 length, u64 end) {
  if (length >= long_length) {
    long_lengths_[++long_count_] = length;
    id = static_cast<phrase_id>(long_count_);
  }
  return {key, id, 0, static_cast<u32>(std::min(length, long_length)), ending(end)};
}

void start_tree::add(u64 start, u64 end, phrase_id id) {
  make_room(end - start);
  waiting_start_ = start;
  waiting_ = {end, id};
  const u64 prefix = window_.prefix(start);
  aim(start, prefix, tau_);
  aim(start, prefix, tau_ + next_step(tau_, end - start));
}

void start_tree::commit() {
  if (waiting_.source == 0) return;
  const auto [end, id] = std::exchange(waiting_, {0, 0});
  const u64 prefix = window_.prefix(waiting_start_);
  const u64 whole = end - waiting_start_;
  for (u64 length = tau_;;) {
    const u32 key = aim(waiting_start_, prefix, length).key;
    const auto is_twin = [&, last = end](const node& other) {
      return length_of(other) == whole && other.ending == ending(last);
    };
    const u64 index = nodes_.find(key, [&](const node& other) {
      return other.key == key && (length < whole || is_twin(other));
    });
    node& found = nodes_[index];
    if (found.empty()) return nodes_.fill(index, make_node(key, id, whole, end));
    if (length == whole) {
      if (whole < long_length) found.id = any_phrase;
      return;
    }
    const u64 step = next_step(length, whole);
    found.steps |= static_cast<u32>(std::min(step, long_step));
    length += step;
  }
}

inline u64 start_tree::collect(u32 key, u64 position, u64 beyond, u64 last,
                               std::vector<match>& found) const {
  u64 steps = 0;
  for (u64 index = nodes_.home(key); !nodes_[index].empty(); index = nodes_.after(index)) {
    const node& entry = nodes_[index];
    if (entry.key != key) continue;
    steps |= entry.steps;
    const u64 end = position + length_of(entry);
    if (end <= beyond || end > last || entry.ending != ending(end)) continue;
    found.push_back({end, entry.length < long_length ? entry.id : any_phrase});
  }
  return steps >= long_step ? steps | ~(long_step - 1) : steps;
}

inline void start_tree::visit_children(const visit& at, u64 steps, u64 beyond, u64 last) {
  // A string's way doubles the part beyond tau, and once it has stopped, takes ever smaller steps.
  const u64 part = at.length - tau_;
  const u64 doubling = part == 0 ? first_step() : part;
  const bool still_doubles = part == 0 || (part >= first_step() && std::has_single_bit(part));
  steps &= (lowest_bit(doubling) - 1) | (still_doubles ? doubling : 0);

  const u64 end = at.position + at.length;
  for (; steps != 0 && end + lowest_bit(steps) <= last; steps &= steps - 1) {
    // Below a doubling step lie strings of any length; below another, those within twice the step.
    const u64 step = lowest_bit(steps);
    const bool may_pass_beyond = step == doubling || end + 2 * step - 1 > beyond;
    if (may_pass_beyond) visits_.push_back(aim(at.position, at.prefix, at.length + step));
  }
}

// Every string that fits lies at a node that has been visited, or below one that waits in
// `visits_`. It goes breadth first, so that the cache misses of all positions overlap.
void start_tree::find(std::span<const u64> positions, u64 beyond, u64 last,
                      std::vector<match>& found) {
  commit();
  visits_.clear();
  for (const u64 position : positions) {
    visits_.push_back(aim(position, window_.prefix(position), tau_));
  }
  for (u64 next = 0; next < visits_.size();) {
    const visit at = visits_[next++];
    visit_children(at, collect(at.key, at.position, beyond, last, found), beyond, last);
  }
}

void start_tree::add_run_end(u64 run, u64 length, u64 end) {
  make_room(length);
  const auto key = static_cast<u32>(run);
  const u64 index = nodes_.find(key, [&](const node& other) {
    return other.key == key && other.id == any_phrase && length_of(other) == length &&
           other.ending == ending(end);
  });
  if (nodes_[index].empty()) nodes_.fill(index, make_node(key, any_phrase, length, end));
}

void start_tree::find_run_ends(u64 run, u64 start, u64 beyond, u64 last,
                               std::vector<match>& found) const {
  collect(static_cast<u32>(run), start, beyond, last, found);
}

}  // namespace lzend::detail
