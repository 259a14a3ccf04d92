#include "parse/leap/start_index.hpp"

#include <utility>

namespace lzend::detail {

start_index::start_index(memory_account& account, const text_window& window,
                         const phrase_table& phrases, u64 tau, bool vectors)
    : account_(account),
      window_(window),
      phrases_(phrases),
      tau_(tau),
      vectors_(vectors),
      nodes_(account, 64) {
  filters_.push_back(std::make_unique<key_filter>(account));
}

u32 start_index::node_key(u64 position, u64 prefix, u64 length) const {
  const u64 print = window_.prints().between(prefix, window_.prefix(position + length), length);
  return static_cast<u32>(mix(print + length * golden, golden));
}

void start_index::add_newest() {
  const phrase_id id = phrases_.size();
  const u64 length = phrases_.store().length(id);
  if (length <= tau_) return;
  commit();
  const u64 start = phrases_.position(id - 1);
  for (u64 level = 0, width = tau_; width <= length; ++level, width *= 4) {
    if (level == filters_.size()) filters_.push_back(std::make_unique<key_filter>(account_));
    filters_[level]->add(start_key(window_.at(start), width));
  }
  nodes_.make_room(1);
  const u64 prefix = window_.prefix(start);
  nodes_.prefetch_home(node_key(start, prefix, tau_));
  nodes_.prefetch_home(node_key(start, prefix, tau_ + std::bit_floor(length - tau_)));
  waiting_ = id;
}

void start_index::commit() {
  if (waiting_ == 0) return;
  const phrase_id id = std::exchange(waiting_, 0);
  for (const auto& filter : filters_) filter->commit();
  const u64 start = phrases_.position(id - 1);
  const u64 prefix = window_.prefix(start);
  const u64 whole = phrases_.store().length(id);
  for (u64 length = tau_;;) {
    const u32 key = node_key(start, prefix, length);
    const u64 index =
        nodes_.find(key, [&](const node& other) { return length < whole && other.key == key; });
    if (nodes_[index].empty()) return nodes_.fill(index, {key, id, 0, std::min(whole, long_length)});
    const u64 step = std::bit_floor(whole - length);
    nodes_[index].children |= step;
    length += step;
  }
}

// The depth of the recursion is at most the number of bits in a length.
void start_index::collect(const query& wanted, u64 length, u32 key,  // NOLINT(misc-no-recursion)
                          std::vector<phrase_id>& out) const {
  u64 children = 0;
  for (u64 index = nodes_.home(key); !nodes_[index].empty(); index = nodes_.after(index)) {
    const node& found = nodes_[index];
    if (found.key != key) continue;
    children |= found.children;
    const u64 whole = found.length < long_length ? found.length : phrases_.store().length(found.id);
    if (whole < wanted.shortest || whole > wanted.longest) continue;
    phrases_.store().prefetch_record(found.id);
    out.push_back(found.id);
  }
  if (length > tau_) children &= lowest_bit(length - tau_) - 1;

  std::array<std::pair<u64, u32>, 44> next;
  u64 count = 0;
  for (; children != 0; children &= children - 1) {
    const u64 step = lowest_bit(children);
    if (length + step > wanted.longest) break;
    if (length + 2 * step <= wanted.shortest) continue;
    next[count] = {length + step, node_key(wanted.position, wanted.prefix, length + step)};
    nodes_.prefetch_home(next[count++].second);
  }
  while (count-- != 0) collect(wanted, next[count].first, next[count].second, out);
}

void start_index::candidates(u64 position, u64 shortest, u64 longest,
                             std::vector<phrase_id>& out) const {
  out.clear();
  if (shortest > longest) return;
  const query wanted{position, window_.prefix(position), shortest, longest};
  collect(wanted, tau_, node_key(position, wanted.prefix, tau_), out);
}

}  // namespace lzend::detail
