#include <lzend/entry.hpp>
#include <lzend/error.hpp>

#include <algorithm>
#include <bit>
#include <map>
#include <tuple>
#include <utility>

#include "base/content_hash.hpp"
#include "base/system.hpp"

namespace lzend {
namespace {

constexpr std::size_t longest_part = 255;
/// Leaves room for a directory above the tree, within the 4,096 bytes that a path may have.
constexpr std::size_t longest_directory = 3000;

/// Cuts between the characters of UTF-8.
std::string_view cut_to(std::string_view part, std::size_t size) {
  if (part.size() <= size) return part;
  for (int i = 0; i < 3 && (static_cast<unsigned char>(part[size]) & 0xC0) == 0x80; ++i) --size;
  return part.substr(0, size);
}

/// The directories of a path, with their last slash, and the name behind them.
std::pair<std::string_view, std::string_view> split_last(std::string_view path) {
  const std::size_t start = path.rfind('/') + 1;
  return {path.substr(0, start), path.substr(start)};
}

/// True of most names that are safe as they are.
bool is_plainly_safe(std::string_view name) {
  if (name.empty() || name.size() > longest_part) return false;
  const auto is_odd = [](char before, char byte) {
    return static_cast<unsigned char>(
        static_cast<int>(byte == 0) |
        (static_cast<int>(before == '/') & static_cast<int>((byte | 1) == '/')));
  };
  static_assert(('.' | 1) == '/');
  unsigned char odd = is_odd('/', name[0]);
  for (std::size_t i = 1; i < name.size(); ++i) odd |= is_odd(name[i - 1], name[i]);
  return odd == 0 && name.back() != '/';
}

/// The result may lie in `store`.
std::string_view safe_form(std::string_view name, std::string& store) {
  return is_plainly_safe(name) ? name : store = name_tree::safe_path(name);
}

}  // namespace

std::string name_tree::safe_path(std::string_view name) {
  if (is_plainly_safe(name)) return std::string(name);
  std::string path;
  path.reserve(name.size());
  while (!name.empty()) {
    const std::string_view part = name.substr(0, name.find('/'));
    name.remove_prefix(std::min(part.size() + 1, name.size()));
    if (part.empty() || part == ".") continue;
    if (path.size() >= longest_directory) path.resize(path.rfind('/'));
    if (!path.empty()) path += '/';
    path += part == ".." ? "__" : cut_to(part, longest_part);
  }
  std::replace(path.begin(), path.end(), '\0', '_');
  return path;
}

// The seed differs from run to run, so that no archive can be made to fill one run of slots.
std::size_t name_tree::slot_of(node_id directory, std::string_view wanted) const {
  std::size_t slot = detail::hash_of(wanted, seed_ + directory * detail::golden);
  for (;; ++slot) {
    slot &= slots_.size() - 1;
    const node_id id = slots_[slot];
    if (id == none || (nodes_[id].parent == directory && name(id) == wanted)) return slot;
  }
}

name_tree::node_id name_tree::find(node_id directory, std::string_view wanted) const {
  return slots_[slot_of(directory, wanted)];
}

name_tree::node_id name_tree::add(node_id directory, std::string_view part, bool is_directory) {
  if (memory() > most_memory_ || nodes_.size() == none) {
    throw memory_error("listing", 2 * memory(), most_memory_);
  }
  if (2 * nodes_.size() > slots_.size()) {
    slots_.assign(2 * slots_.size(), none);
    for (node_id id = 1; id < nodes_.size(); ++id)
      slots_[slot_of(nodes_[id].parent, name(id))] = id;
  }
  const auto id = static_cast<node_id>(nodes_.size());
  slots_[slot_of(directory, part)] = id;
  nodes_.push_back({directory, none, none, none, names_.size(), 0,
                    static_cast<std::uint8_t>(part.size()), is_directory});
  names_ += part;
  nodes_[directory].subdirectories += is_directory ? 1 : 0;
  return id;
}

name_tree::node_id name_tree::make_directories(std::string_view path) {
  node_id at = root;
  while (!path.empty()) {
    const std::string_view part = path.substr(0, path.find('/'));
    path.remove_prefix(std::min(part.size() + 1, path.size()));
    const node_id found = find(at, part);
    at = found != none ? found : add(at, part, true);
  }
  return at;
}

// Directories choose first, then names that needed no change, then the others. Who comes too late
// gets a number, and that only once all free names are given out.
name_tree::name_tree(std::size_t count, const std::function<item(std::size_t)>& item_at,
                     repeats rule, std::uint64_t memory)
    : nodes_(1), slots_(64, none), most_memory_(memory), seed_(detail::random_word()) {
  if (count * (sizeof(node) + 3 * sizeof(node_id)) > memory || count >= none) {
    throw memory_error("listing", 2 * count * sizeof(node), memory);
  }
  nodes_.reserve(count + count / 8 + 1);
  slots_.assign(std::bit_ceil(2 * count + slots_.size()), none);
  places_.resize(count);  // Until a file is placed, this has its directory.
  std::vector<bool> changed(count);
  std::string store;
  std::string last_directory;
  node_id last = root;
  for (std::uint32_t i = 0; i < count; ++i) {
    const item next = item_at(i);
    const std::string_view path = safe_form(next.name, store);
    changed[i] = rule == repeats::numbered && (path != next.name || path.empty());
    const std::string_view directory = next.is_directory ? path : split_last(path).first;
    if (directory != last_directory) last = make_directories(last_directory = directory);
    places_[i] = last;
    if (!next.is_directory) continue;
    if (nodes_[last].item != none) places_[nodes_[last].item] = none;
    nodes_[last].item = i;
  }

  // As for tar, a later file can take the place only of a directory that is empty.
  std::vector<bool> holds_files(nodes_.size());
  for (std::uint32_t i = 0; i < count && rule == repeats::last_wins; ++i) {
    if (places_[i] != none && nodes_[places_[i]].item != i) holds_files[places_[i]] = true;
  }

  std::vector<std::pair<std::uint32_t, std::string>> late;
  for (const bool second_round : {false, true}) {
    for (std::uint32_t i = 0; i < count; ++i) {
      if (changed[i] != second_round) continue;
      const item next = item_at(i);
      if (next.is_directory) continue;
      const std::string_view path = safe_form(next.name, store);
      const std::string_view part = path.empty() ? "unnamed" : split_last(path).second;
      node_id id = find(places_[i], part);
      if (id != none && rule == repeats::last_wins && nodes_[id].is_directory &&
          nodes_[id].item != none) {
        if (nodes_[id].item > i) {
          places_[i] = none;
          continue;
        }
        if (nodes_[id].subdirectories == 0 && !holds_files[id]) {
          nodes_[id].is_directory = false;
          --nodes_[places_[i]].subdirectories;
        }
      }
      if (id != none && (rule == repeats::numbered || nodes_[id].is_directory)) {
        late.emplace_back(i, part);
        continue;
      }
      if (id == none) id = add(places_[i], part, false);
      if (nodes_[id].item != none) places_[nodes_[id].item] = none;
      nodes_[places_[i] = id].item = i;
    }
  }
  place_late(late);
  for (auto id = static_cast<node_id>(nodes_.size() - 1); id != root; --id) {
    nodes_[id].next_sibling = std::exchange(nodes_[nodes_[id].parent].first_child, id);
  }
}

// A number may cut a long name, and then different names compete for the same ones. So the next
// number to try is kept for each stem and each count of digits.
void name_tree::place_late(const std::vector<std::pair<std::uint32_t, std::string>>& late) {
  std::map<std::tuple<node_id, std::string_view, std::size_t>, std::uint64_t> next_number;
  for (const auto& [number, part] : late) {
    const node_id directory = places_[number];
    std::string free;
    for (std::uint64_t digits = 1, least = 2, end = 10; free.empty(); ++digits) {
      const std::string_view stem = cut_to(part, longest_part - 1 - digits);
      std::uint64_t& next = next_number.try_emplace({directory, stem, digits}, least).first->second;
      while (next < end && free.empty()) {
        free = std::string(stem) + '~' + std::to_string(next++);
        if (find(directory, free) != none) free.clear();
      }
      least = std::exchange(end, 10 * end);
    }
    places_[number] = add(directory, free, false);
    nodes_.back().item = number;
  }
}

std::string name_tree::path(node_id id) const {
  std::size_t size = 0;
  for (node_id at = id; at != root; at = nodes_[at].parent) size += name(at).size() + 1;
  std::string whole(size == 0 ? 0 : size - 1, '/');
  for (node_id at = id; at != root; at = nodes_[at].parent) {
    size -= name(at).size() + 1;
    name(at).copy(&whole[size], longest_part);
  }
  return whole;
}

std::uint64_t name_tree::memory() const {
  return nodes_.capacity() * sizeof(node) + (slots_.size() + places_.size()) * sizeof(node_id) +
         names_.capacity();
}

}  // namespace lzend
