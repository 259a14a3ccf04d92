#pragma once

#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "base/stopping.hpp"

namespace lzend::detail {

/// Values by a number, for many threads. When they take more bytes than its capacity, it drops
/// those that have gone unused for longest. A dropped value lasts as long as anyone holds it.
template <class Value>
class lru_cache {
 public:
  using handle = std::shared_ptr<const Value>;

  /// Returns how many bytes it has dropped, as `clear` does.
  u64 set_capacity(u64 bytes) {
    const std::scoped_lock lock(mutex_);
    const u64 before = used_;
    capacity_ = bytes;
    shrink_to_capacity();
    return before - used_;
  }

  /// Null unless the value is there.
  handle find(u64 key) {
    const std::scoped_lock lock(mutex_);
    const auto found = entries_.find(key);
    return found != entries_.end() && found->second.value ? touch(found->second) : nullptr;
  }

  /// Returns the value, which takes `bytes`. If it is missing, this calls `load` for it, or waits
  /// for the thread that does so already.
  template <class Load>
  handle get(u64 key, u64 bytes, Load load) {
    std::unique_lock lock(mutex_);
    for (auto found = entries_.find(key); found != entries_.end(); found = entries_.find(key)) {
      if (found->second.value) return touch(found->second);
      wait_or_stop(loaded_, lock);
    }
    entry& added = entries_[key] = {nullptr, bytes, {}};
    used_ += bytes;
    shrink_to_capacity();
    lock.unlock();
    try {
      const handle value = load();
      lock.lock();
      added.use = uses_.insert(uses_.begin(), key);
      added.value = value;
    } catch (...) {
      if (!lock.owns_lock()) lock.lock();
      used_ -= bytes;
      entries_.erase(key);
      loaded_.notify_all();
      throw;
    }
    loaded_.notify_all();
    return added.value;
  }

  u64 clear() {
    const std::scoped_lock lock(mutex_);
    const u64 before = used_;
    while (!uses_.empty()) drop_oldest();
    return before - used_;
  }

 private:
  struct entry {
    handle value;  // Null while it is being loaded.
    u64 bytes;
    std::list<u64>::iterator use;
  };

  handle touch(entry& found) {
    uses_.splice(uses_.begin(), uses_, found.use);
    return found.value;
  }
  void drop_oldest() {
    used_ -= entries_.extract(uses_.back()).mapped().bytes;
    uses_.pop_back();
  }
  void shrink_to_capacity() {
    while (used_ > capacity_ && !uses_.empty()) drop_oldest();
  }

  std::mutex mutex_;
  std::condition_variable loaded_;
  std::unordered_map<u64, entry> entries_;
  std::list<u64> uses_;  // The keys of the loaded values, the last used first.
  u64 capacity_ = 0;
  u64 used_ = 0;
};

}  // namespace lzend::detail
