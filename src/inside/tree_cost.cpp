#include "inside/tree_cost.hpp"

#include <lzend/entry.hpp>

#include <algorithm>

namespace lzend::detail {

// Only what a name does not share with the one before can bring new directories.
void tree_cost::add(std::string_view name) {
  const u64 shared = name.substr(0, common_prefix(last_, name)).rfind('/') + 1;
  const std::string_view rest = name.substr(shared);
  directories_ += static_cast<u64>(std::ranges::count(rest, '/')) - (rest.ends_with('/') ? 1 : 0);
  name_bytes_ += rest.size();
  ++count_;
  last_ = name;
}

// A tree reserves a node for each name, and an eighth more for directories. If it has more
// directories than that, its nodes are moved to twice the space.
u64 tree_cost::bytes() const {
  const u64 nodes = count_ + std::max(directories_, count_ / 8);
  return nodes * sizeof(name_tree::node) * (directories_ > count_ / 8 ? 2 : 1) +
         (std::bit_ceil(2 * nodes) + count_) * sizeof(name_tree::node_id) + 2 * name_bytes_;
}

}  // namespace lzend::detail
