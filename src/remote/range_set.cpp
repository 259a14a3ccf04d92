#include "remote/range_set.hpp"

#include <algorithm>

namespace lzend::detail {

void range_set::add(extent range) {
  if (range.size == 0) return;
  u64 start = range.offset;
  u64 end = range.end();
  auto next = ends_.lower_bound(start);
  for (; next != ends_.end() && next->second <= end; next = ends_.erase(next)) {
    start = std::min(start, next->second);
    end = std::max(end, next->first);
  }
  ends_.emplace_hint(next, end, start);
}

void range_set::remove(extent range) {
  if (range.size == 0) return;
  for (auto next = ends_.upper_bound(range.offset);
       next != ends_.end() && next->second < range.end();) {
    if (next->second < range.offset) ends_.emplace_hint(next, range.offset, next->second);
    if (next->first > range.end()) {
      next->second = range.end();
      return;
    }
    next = ends_.erase(next);
  }
}

std::optional<extent> range_set::first_from(u64 offset) const {
  const auto found = ends_.upper_bound(offset);
  if (found == ends_.end()) return std::nullopt;
  const u64 start = std::max(found->second, offset);
  return extent{start, found->first - start};
}

u64 range_set::last_end_by(u64 offset) const {
  const auto next = ends_.upper_bound(offset);
  return next == ends_.begin() ? 0 : std::prev(next)->first;
}

u64 range_set::run_from(u64 offset) const {
  const std::optional<extent> found = first_from(offset);
  return found && found->offset == offset ? found->size : 0;
}

}  // namespace lzend::detail
