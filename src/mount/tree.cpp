#include "tree.hpp"

#include <algorithm>

namespace lzend::mount {
namespace {

constexpr std::size_t longest_part = 255;
/// Leaves room for the mount point within the 4,096 bytes that a path may have.
constexpr std::size_t longest_directory = 3000;
constexpr const char* no_name = "unnamed";

/// Cuts between the characters of UTF-8.
std::string cut_to(std::string part, std::size_t size) {
  if (part.size() <= size) return part;
  for (int i = 0; i < 3 && (static_cast<unsigned char>(part[size]) & 0xC0) == 0x80; ++i) --size;
  part.resize(size);
  return part;
}

/// There is at least one.
std::vector<std::string> safe_parts(std::string_view name) {
  std::vector<std::string> parts;
  std::size_t length = 0;
  while (!name.empty()) {
    std::string part(name.substr(0, name.find('/')));
    name.remove_prefix(std::min(part.size() + 1, name.size()));
    if (part.empty() || part == ".") continue;
    std::replace(part.begin(), part.end(), '\0', '_');
    if (length > longest_directory) parts.pop_back();
    parts.push_back(part == ".." ? "__" : cut_to(part, longest_part));
    length += parts.back().size() + 1;
  }
  if (parts.empty()) parts.emplace_back(no_name);
  return parts;
}

bool spells(const std::vector<std::string>& parts, std::string_view name) {
  std::string whole;
  for (const std::string& part : parts) (whole += whole.empty() ? "" : "/") += part;
  return whole == name;
}

/// Among concatenated archives, those without members leave gaps between the others'.
std::vector<member> stretches_of(const archive_info& info, const std::string& own_name) {
  if (info.members.empty()) return {{own_name, 0, info.text_size}};
  std::vector<member> all;
  std::uint64_t end = 0;
  for (const member& next : info.members) {
    if (next.offset > end) all.push_back({"", end, next.offset - end});
    all.push_back(next);
    end = next.offset + next.size;
  }
  if (info.text_size > end) all.push_back({"", end, info.text_size - end});
  return all;
}

}  // namespace

tree::node_id tree::add(const place& where, node own) {
  own.parent = where.first;
  own.name = &index_.emplace(where, nodes_.size()).first->first.second;
  nodes_[own.parent].children.push_back(nodes_.size());
  nodes_[own.parent].subdirectories += own.is_directory ? 1 : 0;
  nodes_.push_back(std::move(own));
  return nodes_.size() - 1;
}

tree::place tree::make_directories(const std::vector<std::string>& parts) {
  place where{root, parts[0]};
  for (std::size_t i = 1; i < parts.size(); ++i) {
    const auto found = index_.find(where);
    where = {found != index_.end() ? found->second : add(where, {}), parts[i]};
  }
  return where;
}

// Directories choose first, then names that needed no change, then the others. Who comes too late
// gets a number, and that only once all free names are given out.
tree::tree(const archive_info& info, const std::string& own_name) {
  struct file {
    place where;
    bool unchanged;
    node own;
  };
  std::vector<file> files;
  for (const member& next : stretches_of(info, own_name)) {
    const std::vector<std::string> parts = safe_parts(next.name);
    files.push_back({make_directories(parts),
                     spells(parts, next.name),
                     {root, nullptr, false, next.offset, next.size}});
  }
  std::stable_partition(files.begin(), files.end(), [](const file& own) { return own.unchanged; });
  std::vector<const file*> late;
  for (const file& next : files) {
    if (index_.contains(next.where)) {
      late.push_back(&next);
    } else {
      add(next.where, next.own);
    }
  }
  std::map<place, std::size_t> tries;
  for (const file* next : late) {
    place where = next->where;
    while (index_.contains(where)) {
      const std::string suffix = '~' + std::to_string(++tries[next->where] + 1);
      where.second = cut_to(next->where.second, longest_part - suffix.size()) + suffix;
    }
    add(where, next->own);
  }
}

tree::node_id tree::find(node_id directory, std::string_view name) const {
  const auto found = index_.find({directory, std::string(name)});
  return found == index_.end() ? root : found->second;
}

std::uint64_t tree::memory_for(const archive_info& info) {
  constexpr std::uint64_t for_a_file = 640;
  constexpr std::uint64_t for_a_directory = 288;
  std::uint64_t bytes = 0;
  std::string_view before;
  for (const member& next : info.members) {
    const auto fresh =
        std::mismatch(next.name.begin(), next.name.end(), before.begin(), before.end());
    const auto directories = std::count(fresh.first, next.name.end(), '/');
    bytes += for_a_file + 4 * next.name.size() +
             for_a_directory * static_cast<std::uint64_t>(directories);
    before = next.name;
  }
  return bytes;
}

}  // namespace lzend::mount
