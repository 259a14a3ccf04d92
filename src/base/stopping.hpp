// How the library heeds a `stop_scope`. Any loop that can run for long calls `check_stop`, at a
// place where an exception leaves all that threads share in order. Any wait looks up now and then.
#pragma once

#include <lzend/stop.hpp>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <shared_mutex>

#include "base/bits.hpp"

namespace lzend::detail {

/// How long a wait lasts between two checks.
inline constexpr std::chrono::milliseconds stop_interval{20};

/// Whether this thread is within a scope.
bool may_be_stopped();

/// Throws `stopped` if one of this thread's scopes asks for that.
void check_stop();

/// The same for a loop with short steps, which counts them: it checks at one in `every`.
inline void check_stop_at(u64 step, u64 every = bit(16)) {
  if (step % every == 0) check_stop();
}

/// Sleeps for one interval, and checks.
void pause_or_stop();

/// As `changed.wait(lock)`, which may also return for no reason.
void wait_or_stop(std::condition_variable& changed, std::unique_lock<std::mutex>& lock);

/// For a lock that is held during long work. Waiting for it can be stopped.
class patient_mutex {
 public:
  void lock();
  void unlock() { mutex_.unlock(); }

 private:
  std::timed_mutex mutex_;
};

/// Takes a shared lock in the same way.
std::shared_lock<std::shared_mutex> share_or_stop(std::shared_mutex& mutex);

}  // namespace lzend::detail
