#include "access/name_budget.hpp"

#include <lzend/entry.hpp>

#include <algorithm>

namespace lzend::detail {

name_budget::claim name_budget::take(u64 bytes) {
  // A few names are left to the process's own overhead, so that a tiny budget can still list them.
  constexpr u64 uncounted = 256 * kibibyte;
  const auto fits = [&] { return *used_ + bytes <= most() + uncounted; };
  const std::scoped_lock lock(mutex_);
  for (const std::weak_ptr<listing_cache>& next : caches_) {
    if (const auto cache = next.lock(); cache && !fits()) cache->clear();
  }
  if (!fits()) budget_.refuse_lists(*used_ + bytes);
  budget_.make_room_for(*used_ + bytes);
  *used_ += bytes;
  return {used_.get(), [used = used_, bytes](const void* /*own*/) { *used -= bytes; }};
}

void name_budget::add_cache(const std::shared_ptr<listing_cache>& cache) {
  const std::scoped_lock lock(mutex_);
  std::erase_if(caches_, [](const auto& old) { return old.expired(); });
  caches_.push_back(cache);
}

// Only what a name does not share with the one before can bring new directories.
void tree_cost::add(std::string_view name) {
  const u64 shared = name.substr(0, common_prefix(last_, name)).rfind('/') + 1;
  const std::string_view rest = name.substr(shared);
  directories_ += static_cast<u64>(std::ranges::count(rest, '/')) - (rest.ends_with('/') ? 1 : 0);
  name_bytes_ += rest.size();
  ++count_;
  last_ = name;
}

// The tree has room for a few directories. With more, its nodes are moved to twice the space.
u64 tree_cost::bytes() const {
  const u64 nodes = count_ + std::max(directories_, count_ / 8);
  return nodes * sizeof(name_tree::node) * (directories_ > count_ / 8 ? 2 : 1) +
         (std::bit_ceil(2 * nodes) + count_) * sizeof(name_tree::node_id) + 2 * name_bytes_;
}

}  // namespace lzend::detail
