#include "parse/phased/prefix_trie.hpp"

#include <array>

namespace lzend::detail {
namespace {

constexpr u64 hint_length = 16;
constexpr u64 hint_count = 256 * kibibyte;

}  // namespace

prefix_trie::prefix_trie(memory_account& account, const text_window& window, u64 limit)
    : window_(window),
      limit_(limit),
      store_(account),
      inner_(account),
      leaves_(account),
      children_(account, 64),
      nav_(account, 64),
      made_by_(account),
      made_above_(account),
      hints_(account) {
  hints_.grow(hint_count);
  inner_.grow(1);
  leaves_.grow(1);
  made_by_.grow(1);
}

prefix_trie::vertex prefix_trie::child(edge from) const {
  const u32 key = edge_key(from);
  const u64 index = children_.find(key, [&](const slot& entry) {
    if (entry.key != key) return false;
    const edge own = up(entry.target);
    return own.parent == from.parent && own.symbol == from.symbol;
  });
  return children_[index].target;
}

u64 prefix_trie::hint_index(u64 end) const {
  const u8* text = window_.at(end);
  return mix(load_word(text - 8) ^ golden, load_word(text - hint_length) + golden) % hint_count;
}

void prefix_trie::link(vertex v, edge from) {
  up(v) = from;
  children_.insert({edge_key(from), v});
}

void prefix_trie::unlink(vertex v) {
  children_.erase(
      children_.find(edge_key(up(v)), [&](const slot& entry) { return entry.target == v; }));
}

u64 prefix_trie::handle_length(vertex v) const {
  const u64 depth = inner_[v].depth;
  return depth & ~(std::bit_floor(depth ^ inner_[inner_[v].up.parent].depth) - 1);
}

void prefix_trie::set_handle(vertex v, u64 key) {
  inner_[v].key = key;
  nav_.insert({static_cast<u32>(key), v});
}

void prefix_trie::clear_handle(vertex v) {
  nav_.erase(nav_.find(static_cast<u32>(inner_[v].key),
                       [&](const slot& entry) { return entry.target == v; }));
}

u16 prefix_trie::symbol_at(phrase_id id, u64 depth) const {
  if (depth == store_.end(id)) return text_start;
  if (depth < store_.tail_size()) return *(store_.tail(id) - depth - 1);
  u8 byte = 0;
  store_.read(store_.end(id) - depth - 1, {&byte, 1});
  return byte;
}

// Puts a vertex at `depth` on the edge above `below`. The input before `end` spells the way to it.
prefix_trie::vertex prefix_trie::split(vertex below, u64 depth, u64 end) {
  const vertex middle = inner_count_++;
  const phrase_id oldest = phrase_below(below);
  const bool loses_handle = below < leaf_flag && handle_length(below) <= depth;
  inner_[middle] = {0, {}, static_cast<u32>(depth), oldest};
  made_by_[middle] = store_.size();
  made_above_[middle] = below;
  unlink(below);
  link(middle, up(below));
  link(below, {middle, symbol_at(oldest, depth)});

  const u64 length = handle_length(middle);
  set_handle(middle, handle_key(window_.hash(end - length, end), length));
  if (length >= hint_length && std::has_single_bit(length)) {
    hints_[hint_index(end)] |= static_cast<u32>(length);
  }
  if (loses_handle) {
    // It is at most twice as deep as `middle`, so reading its text costs no more than the split.
    std::vector<u8> text(handle_length(below));
    store_.read(store_.end(oldest) - text.size(), text);
    clear_handle(below);
    set_handle(below, handle_key(window_.prints().of(text), text.size()));
  }
  return middle;
}

void prefix_trie::push(const frame_phrase& next, u64 end) {
  inner_.make_room(inner_count_ + u64{1});
  made_by_.make_room(inner_count_ + u64{1});
  made_above_.make_room(inner_count_ + u64{1});
  leaves_.make_room(store_.size() + u64{2});
  children_.make_room(2);
  nav_.make_room(1);
  store_.append(next);
  const phrase_id id = store_.size();
  leaves_[id].print = window_.hash(end - next.length, end);

  // Descend blindly, as in a Patricia trie, and then compare with a string below.
  const u8* text = window_.at(end);
  vertex v = 0;
  while (v < leaf_flag && inner_[v].depth < next.length) {
    const vertex below = child({v, *(text - inner_[v].depth - 1)});
    if (below == 0) break;
    v = below;
  }
  const u64 common = store_.common_suffix(phrase_below(v), text, next.length);
  if (common == next.length) {
    // By the paper's Lemma 9 this happens only at the limit, where no deeper text matters.
    leaves_[id].up = {next.length == limit_ ? phrase_below(v) : 0, no_leaf};
    return;
  }
  while (v != 0 && inner_[up(v).parent].depth >= common) v = up(v).parent;
  if (v >= leaf_flag || inner_[v].depth > common) v = split(v, common, end);
  link(leaf_flag + id, {v, *(text - common - 1)});
}

void prefix_trie::pop() {
  const phrase_id id = store_.size();
  if (leaves_[id].up.symbol != no_leaf) unlink(leaf_flag + id);
  if (const vertex middle = inner_count_ - 1; made_by_[middle] == id) {
    const vertex below = made_above_[middle];
    const u64 middle_handle = handle_length(middle);
    unlink(below);
    unlink(middle);
    clear_handle(middle);
    link(below, up(middle));
    if (below < leaf_flag && handle_length(below) == middle_handle) {
      clear_handle(below);
      set_handle(below, inner_[middle].key);
    }
    --inner_count_;
  }
  store_.truncate(id - 1);
}

/// A binary search for the deepest vertex whose handle the input has before a position. Its first
/// `matched` bytes are those on the way to `at`, and the steps that are left cannot add more than
/// the last one did.
struct prefix_trie::search {
  u64 position;
  u64 prefix;   // The prefix value there.
  u64 longest;  // The pattern's length.
  u64 steps;    // Those that are worth a try.
  u64 matched;
  u64 depth;  // Of `at`.
  u64 key;    // Of the handle that it is asking for.
  vertex at;
};

/// True if the step needs a look-up, whose slot is then on its way.
inline bool prefix_trie::aim_step(search& own, u64 step) const {
  if ((own.steps & step) == 0) return false;
  const u64 length = own.matched + step;
  if (length <= own.depth) own.matched = length;
  if (length <= own.depth || length > own.longest) return false;
  const u64 before = window_.prefix(own.position - length);
  own.key = handle_key(window_.prints().between(before, own.prefix, length), length);
  nav_.prefetch_home(static_cast<u32>(own.key));
  return true;
}

/// The slots have short keys. Only their vertices, which are fetched in between, have the whole.
inline void prefix_trie::take_step(std::span<search*> asking, u64 step) const {
  const auto look_up = [&](const search& own, bool confirm) {
    const auto key = static_cast<u32>(own.key);
    const auto accept = [&](const slot& entry) {
      return entry.key == key && (!confirm || inner_[entry.target].key == own.key);
    };
    return nav_[nav_.find(key, accept)].target;
  };
  u64 hits = 0;
  for (search* own : asking) {
    const vertex v = look_up(*own, false);
    prefetch(&inner_[v]);
    asking[hits] = own;
    hits += v != 0 ? 1 : 0;
  }
  for (search* own : asking.first(hits)) {
    if (const vertex v = look_up(*own, true)) {
      own->steps = step - 1;
      own->matched += step;
      own->depth = inner_[v].depth;
      own->at = v;
    }
  }
}

/// The pattern may go on into an edge below its vertex, without reaching that edge's handle.
inline void prefix_trie::take_last_edges(std::span<const search> searches,
                                         std::span<phrase_id> found) const {
  std::array<edge, batch> edges;
  for (u64 i = 0; i < found.size(); ++i) {
    const search& own = searches[i];
    edges[i] = {own.at, no_leaf};
    if (own.depth < own.longest) edges[i].symbol = *window_.at(own.position - own.depth - 1);
    children_.prefetch_home(edge_key(edges[i]));
  }
  for (u64 i = 0; i < found.size(); ++i) {
    const vertex v = child(edges[i]);
    found[i] = phrase_below(v != 0 ? v : searches[i].at);
    store_.prefetch_record(found[i]);
    prefetch(&leaves_[found[i]]);
  }
}

void prefix_trie::approximate_find(u64 first, u64 floor, u64 most,
                                   std::span<phrase_id> found) const {
  std::array<search, batch> searches;
  u64 any_steps = 0;
  for (u64 i = 0; i < found.size(); ++i) {
    const u64 end = first + i;
    const u64 steps = hints_[hint_index(end)] | (hint_length - 1);
    searches[i] = {end, window_.prefix(end), std::min(end - floor, most), steps, 0, 0, 0, 0};
    any_steps |= steps;
  }
  for (u64 step = std::bit_floor(any_steps); step != 0; step /= 2) {
    std::array<search*, batch> asking;
    u64 count = 0;
    for (search& own : std::span(searches).first(found.size())) {
      if (aim_step(own, step)) asking[count++] = &own;
    }
    take_step({asking.data(), count}, step);
  }
  take_last_edges(searches, found);
}

// Climbs from both leaves to the highest vertex at that depth, which the paper finds enough in
// practice: the question is mostly settled within a step or two.
bool prefix_trie::share_suffix(phrase_id a, phrase_id b, u64 depth) const {
  const auto highest = [&](phrase_id id) -> vertex {
    if (id != 0 && leaves_[id].up.symbol == no_leaf) id = leaves_[id].up.parent;
    if (id == 0) return 0;
    vertex v = leaf_flag + id;
    while (inner_[up(v).parent].depth >= depth) v = up(v).parent;
    return v;
  };
  if (depth == 0 || a == b) return true;
  const vertex above_a = highest(a);
  return above_a != 0 && above_a == highest(b);
}

}  // namespace lzend::detail
