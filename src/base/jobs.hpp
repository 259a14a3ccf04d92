// Work on other threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <deque>
#include <functional>
#include <future>
#include <memory>
#include <stop_token>
#include <vector>

#include "base/stopping.hpp"

namespace lzend::detail {

/// Resolves a `threads` option, in which 0 stands for every core that the process may use.
u64 threads_or_cores(unsigned threads);

/// Work that has begun. If this goes before the work has been waited for, it stops that, and waits
/// for the thread. So when a caller is stopped, its jobs are too.
class started_job {
 public:
  started_job() = default;
  started_job(std::future<void> done, std::stop_source stopper)
      : done_(std::move(done)), stopper_(std::move(stopper)) {}
  started_job(started_job&& other) noexcept = default;
  started_job& operator=(started_job&& other) noexcept;
  ~started_job() { stop(); }

  [[nodiscard]] bool is_busy() const;
  /// Waits for its end, unless the caller is stopped.
  void wait() const;
  /// The same, and then throws what the work has thrown.
  void get();
  /// For short work: waits for its end in any case, and forgets what it has thrown.
  void join() { done_ = {}; }

 private:
  void stop() noexcept;

  std::future<void> done_;
  std::stop_source stopper_{std::nostopstate};
};

/// Runs `work` on a new thread, which takes no signals, or at once if `threaded` is false or the
/// system has no thread to give. Jobs with one `stopper` are stopped together.
started_job start_job(bool threaded, const std::function<void()>& work,
                      std::stop_source stopper = {});

/// Calls `work(state, i)` for each i below `count`, on up to `threads` threads, of which the
/// caller's is one. Each thread has its own `State`. After an exception no more work starts.
template <class State, class Work>
void share_out(u64 count, u64 threads, Work work) {
  std::atomic<u64> next = 0;
  const auto take = [&] {
    try {
      State state;
      for (u64 i = next++; i < count; i = next++) {
        check_stop();
        work(state, i);
      }
    } catch (...) {
      next = count;
      throw;
    }
  };
  if (std::min(count, threads) <= 1) return take();
  const std::stop_source stopper;
  std::vector<started_job> helpers;
  for (u64 i = 1; i < std::min(count, threads); ++i)
    helpers.push_back(start_job(true, take, stopper));
  take();
  for (started_job& helper : helpers) helper.get();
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
  /// Tells all jobs to end, for good. It does not wait for them.
  void stop() noexcept { stopper_.request_stop(); }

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
    added.done = start_job(
        threaded() && bytes >= least_threaded_bytes, [=] { work(*slot); }, stopper_);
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
    started_job done;
  };

  u64 threads_;
  u64 most_ = 1;
  std::stop_source stopper_;
  std::vector<std::unique_ptr<Slot>> idle_;
  std::deque<job> running_;
};

}  // namespace lzend::detail
