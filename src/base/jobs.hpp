// Work on other threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <deque>
#include <functional>
#include <future>
#include <memory>
#include <vector>

#include "base/bits.hpp"

namespace lzend::detail {

/// Resolves a `threads` option, in which 0 stands for every core that the process may use.
u64 threads_or_cores(unsigned threads);

/// Runs `work` on a new thread, which takes no signals, or at once if `threaded` is false or the
/// system has no thread to give. The future waits for the thread when it goes.
std::future<void> start_job(bool threaded, const std::function<void()>& work);

/// Calls `work(state, i)` for each i below `count`, on up to `threads` threads, of which the
/// caller's is one. Each thread has its own `State`. After an exception no more work starts.
template <class State, class Work>
void share_out(u64 count, u64 threads, Work work) {
  std::atomic<u64> next = 0;
  const auto take = [&] {
    try {
      State state;
      for (u64 i = next++; i < count; i = next++) work(state, i);
    } catch (...) {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> helpers;
  for (u64 i = 1; i < std::min(count, threads); ++i) helpers.push_back(start_job(true, take));
  take();
  for (std::future<void>& helper : helpers) helper.get();
}

/// The same for `work(i)`.
template <class Work>
void share_out(u64 count, u64 threads, Work work) {
  struct nothing {};
  share_out<nothing>(count, threads, [&](nothing& /*state*/, u64 i) { work(i); });
}

/// Runs jobs side by side, and hands back their results in order. Each job has a `Slot` for its
/// buffers, which a later job uses again.
template <class Slot>
class job_pool {
 public:
  explicit job_pool(unsigned threads) : threads_(threads_or_cores(threads)) {}

  /// Keeps to as many slots as `spare` bytes hold beyond the first, and frees idle ones.
  void fit(u64 spare, u64 slot_bytes) {
    most_ = std::min(threads_, 1 + spare / slot_bytes);
    while (!idle_.empty() && idle_.size() + running_.size() > most_) idle_.pop_back();
  }

  void release() { idle_.clear(); }

  [[nodiscard]] bool empty() const { return running_.empty(); }
  [[nodiscard]] bool full() const { return running_.size() >= most_; }
  [[nodiscard]] bool overfull() const { return running_.size() > most_; }
  [[nodiscard]] u64 threads() const { return threads_; }
  [[nodiscard]] bool threaded() const { return threads_ > 1; }

  /// The slot that the next `start` will use.
  Slot& next() {
    if (idle_.empty()) idle_.push_back(std::make_unique<Slot>());
    return *idle_.back();
  }

  /// Calls `work` with that slot. `bytes` tells whether the job is worth a thread.
  template <class Work>
  void start(u64 bytes, Work work) {
    Slot* slot = &next();
    job& added = running_.emplace_back();
    added.slot = std::move(idle_.back());
    idle_.pop_back();
    added.done = start_job(threaded() && bytes >= least_threaded_bytes, [=] { work(*slot); });
  }

  /// Waits for the oldest job, and throws what it threw. The slot lasts until `next` or `fit`.
  Slot& finish() {
    job oldest = std::move(running_.front());
    running_.pop_front();
    oldest.done.get();
    idle_.push_back(std::move(oldest.slot));
    return *idle_.back();
  }

 private:
  static constexpr u64 least_threaded_bytes = kibibyte;

  struct job {
    std::unique_ptr<Slot> slot;
    /// Declared last, so destroyed first: its task uses the slot.
    std::future<void> done;
  };

  u64 threads_;
  u64 most_ = 1;
  std::vector<std::unique_ptr<Slot>> idle_;
  std::deque<job> running_;
};

}  // namespace lzend::detail
