#include "scan/path_pattern.hpp"

#include <fnmatch.h>

#include <algorithm>

namespace lzend::detail {

path_pattern::path_pattern(std::string_view text) : ends_with_slash_(text.ends_with('/')) {
  const std::string path = name_tree::safe_path(text);
  for (std::size_t start = 0, end = 0; start < path.size(); start = end + 1) {
    end = std::min(path.find('/', start), path.size());
    parts_.push_back(path.substr(start, end - start));
  }
}

std::string path_pattern::rest(std::size_t first) const {
  std::string path;
  for (const std::string& part : std::span(parts_).subspan(first))
    path += (path.empty() ? "" : "/") + part;
  return path;
}

std::vector<path_pattern::match> path_pattern::find(const name_tree& tree, std::size_t first,
                                                    bool globs) const {
  const auto walk = [&](bool expands) {
    std::vector<match> found;
    for (std::vector<match> open = {{name_tree::root, first}}; !open.empty();) {
      const match at = open.back();
      open.pop_back();
      if (at.used == parts_.size() || !tree[at.node].is_directory) {
        found.push_back(at);
        continue;
      }
      const std::string& part = parts_[at.used];
      const name_tree::node_id same = tree.find(at.node, part);
      if (same != name_tree::none) open.push_back({same, at.used + 1});
      if (!expands || part.find_first_of("*?[\\") == std::string::npos) continue;
      for (auto id = tree[at.node].first_child; id != name_tree::none; id = tree[id].next_sibling) {
        if (id != same && fnmatch(part.c_str(), std::string(tree.name(id)).c_str(), 0) == 0) {
          open.push_back({id, at.used + 1});
        }
      }
    }
    return found;
  };
  std::vector<match> plain = walk(false);
  return !globs || (!plain.empty() && plain[0].used == parts_.size()) ? plain : walk(true);
}

void visit_subtree(const name_tree& tree, name_tree::node_id top,
                   const std::function<void(std::uint32_t)>& take) {
  for (std::vector<name_tree::node_id> open = {top}; !open.empty();) {
    const name_tree::node& next = tree[open.back()];
    open.pop_back();
    if (next.item != name_tree::none) take(next.item);
    for (auto id = next.first_child; id != name_tree::none; id = tree[id].next_sibling) {
      open.push_back(id);
    }
  }
}

}  // namespace lzend::detail
