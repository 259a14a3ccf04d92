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

started_job& started_job::operator=(started_job&& other) noexcept {
  stop();
  done_ = std::move(other.done_);
  stopper_ = std::move(other.stopper_);
  return *this;
}

void started_job::stop() noexcept {
  if (done_.valid()) stopper_.request_stop();
  join();
}

bool started_job::is_busy() const {
  return done_.wait_for(std::chrono::seconds(0)) == std::future_status::timeout;
}

void started_job::wait() const {
  if (!may_be_stopped()) return done_.wait();
  while (done_.wait_for(stop_interval) == std::future_status::timeout) check_stop();
}

void started_job::get() {
  wait();
  done_.get();
}

started_job start_job(bool threaded, const std::function<void()>& work, std::stop_source stopper) {
  if (threaded) {
    try {
      const all_signals_blocked blocked;
      const auto run = [work, token = stopper.get_token()] {
        const stop_scope heeded(token);
        work();
      };
      return {std::async(std::launch::async, run), stopper};
    } catch (const std::system_error&) {
      // It runs on this thread instead.
    }
  }
  std::future<void> done = std::async(std::launch::deferred, work);
  done.wait();
  return {std::move(done), std::move(stopper)};
}

}  // namespace lzend::detail

unsigned lzend::default_threads() { return static_cast<unsigned>(detail::threads_or_cores(0)); }
