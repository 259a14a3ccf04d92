#include "access/block_cache.hpp"

namespace lzend::detail {

block_cache::handle block_cache::touch(entry& found) {
  uses_.splice(uses_.begin(), uses_, found.use);
  return found.block;
}

void block_cache::drop_oldest() {
  used_ -= entries_.extract(uses_.back()).mapped().bytes;
  uses_.pop_back();
}

void block_cache::set_size(u64 bytes) {
  const std::scoped_lock lock(mutex_);
  size_ = bytes;
  while (used_ > size_ && !uses_.empty()) drop_oldest();
}

block_cache::handle block_cache::find(u64 number) {
  const std::scoped_lock lock(mutex_);
  const auto found = entries_.find(number);
  return found != entries_.end() && found->second.block ? touch(found->second) : nullptr;
}

block_cache::handle block_cache::get(u64 number, u64 bytes, const std::function<handle()>& load) {
  std::unique_lock lock(mutex_);
  for (auto found = entries_.find(number); found != entries_.end(); found = entries_.find(number)) {
    if (found->second.block) return touch(found->second);
    loaded_.wait(lock);
  }
  entry& added = entries_[number] = {nullptr, bytes, {}};
  used_ += bytes;
  while (used_ > size_ && !uses_.empty()) drop_oldest();
  lock.unlock();
  try {
    const handle block = load();
    lock.lock();
    added.use = uses_.insert(uses_.begin(), number);
    added.block = block;
  } catch (...) {
    if (!lock.owns_lock()) lock.lock();
    used_ -= bytes;
    entries_.erase(number);
    loaded_.notify_all();
    throw;
  }
  loaded_.notify_all();
  return added.block;
}

void block_cache::clear() {
  const std::scoped_lock lock(mutex_);
  while (!uses_.empty()) drop_oldest();
}

}  // namespace lzend::detail
