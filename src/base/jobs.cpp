#include "base/jobs.hpp"

#include <sched.h>

#include <lzend/memory.hpp>

#include <csignal>
#include <system_error>

#include "base/control_group.hpp"

namespace lzend::detail {
namespace {

/// A thread that starts while this lives inherits a mask that blocks every signal.
class all_signals_blocked {
 public:
  all_signals_blocked() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  all_signals_blocked(const all_signals_blocked&) = delete;
  all_signals_blocked& operator=(const all_signals_blocked&) = delete;
  ~all_signals_blocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

}  // namespace

u64 threads_or_cores(unsigned threads) {
  if (threads != 0) return threads;
  static const u64 quota = control_group_cores("/proc/self/cgroup", "/sys/fs/cgroup");
  cpu_set_t cores;
  const u64 usable = sched_getaffinity(0, sizeof cores, &cores) == 0
                         ? static_cast<u64>(CPU_COUNT(&cores))
                         : std::thread::hardware_concurrency();
  return std::clamp<u64>(usable, 1, quota);
}

std::future<void> start_job(bool threaded, const std::function<void()>& work) {
  if (threaded) {
    try {
      const all_signals_blocked blocked;
      return std::async(std::launch::async, work);
    } catch (const std::system_error&) {
      // It runs on this thread instead.
    }
  }
  std::future<void> done = std::async(std::launch::deferred, work);
  done.wait();
  return done;
}

}  // namespace lzend::detail

unsigned lzend::default_threads() { return static_cast<unsigned>(detail::threads_or_cores(0)); }
