#include "parse/leap/start_tree.hpp"

#include <tuple>
#include <utility>

#include "parse/leap/context_hash.hpp"

namespace lzend::detail {

start_tree::start_tree(memory_account& account, const text_window& window,
                       const phrase_table& phrases, u64 tau)
    : window_(window), phrases_(phrases), tau_(tau), nodes_(account, 64) {}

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

void start_tree::add_newest() {
  commit();
  nodes_.make_room(1);
  waiting_ = phrases_.size();
  const u64 start = phrases_.position(waiting_ - 1);
  const u64 prefix = window_.prefix(start);
  std::ignore = aim(start, prefix, tau_);
  std::ignore = aim(start, prefix, tau_ + next_step(tau_, phrases_.store().length(waiting_)));
}

void start_tree::commit() {
  if (waiting_ == 0) return;
  const phrase_id id = std::exchange(waiting_, 0);
  const u64 start = phrases_.position(id - 1);
  const u64 prefix = window_.prefix(start);
  const u64 whole = phrases_.store().length(id);
  for (u64 length = tau_;;) {
    const u32 key = aim(start, prefix, length).key;
    const u64 index =
        nodes_.find(key, [&](const node& other) { return length < whole && other.key == key; });
    if (nodes_[index].empty()) {
      return nodes_.fill(index, {key, id, 0, static_cast<u32>(std::min(whole, long_length)),
                                 ending(start + whole)});
    }
    const u64 step = next_step(length, whole);
    nodes_[index].steps |= static_cast<u32>(std::min(step, long_step));
    length += step;
  }
}

// Breadth first, so that the cache misses of all positions overlap.
void start_tree::find(std::span<const u64> positions, u64 beyond, u64 last,
                      std::vector<match>& found) {
  found.clear();
  visits_.clear();
  for (const u64 position : positions) {
    visits_.push_back(aim(position, window_.prefix(position), tau_));
  }
  for (u64 next = 0; next < visits_.size(); ++next) {
    const visit at = visits_[next];
    u64 steps = 0;
    for (u64 index = nodes_.home(at.key); !nodes_[index].empty(); index = nodes_.after(index)) {
      const node& entry = nodes_[index];
      if (entry.key != at.key) continue;
      steps |= entry.steps;
      const u64 end =
          at.position +
          (entry.length < long_length ? entry.length : phrases_.store().length(entry.id));
      if (end <= beyond || end > last || entry.ending != ending(end)) continue;
      phrases_.prefetch_phrase(entry.id);
      found.push_back({end, entry.id});
    }
    if (steps >= long_step) steps |= ~(long_step - 1);
    // Below a doubling step lie phrases of any length; below another, those within twice the step.
    const u64 part = at.length - tau_;
    const u64 doubling = part == 0 ? first_step() : part;
    const bool doubles = part == 0 || (part >= first_step() && std::has_single_bit(part));
    steps &= (lowest_bit(doubling) - 1) | (doubles ? doubling : 0);
    const u64 end = at.position + at.length;
    for (; steps != 0 && end + lowest_bit(steps) <= last; steps &= steps - 1) {
      const u64 step = lowest_bit(steps);
      if (step == doubling || end + 2 * step - 1 > beyond) {
        visits_.push_back(aim(at.position, at.prefix, at.length + step));
      }
    }
  }
}

}  // namespace lzend::detail
