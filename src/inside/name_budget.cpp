#include "inside/name_budget.hpp"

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

}  // namespace lzend::detail
