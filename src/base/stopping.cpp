#include "base/stopping.hpp"

#include <thread>
#include <utility>

namespace lzend {
namespace detail {

struct stop_request {
  std::stop_token token;
  std::function<bool()> should_stop;
  stop_request* outer;
  /// Once set it stays, so a check that comes too early to take effect is not the last.
  bool is_made = false;
};

namespace {

thread_local stop_request* innermost_request = nullptr;

/// What a scope's callback does is not subject to the scopes.
class scopes_hidden {
 public:
  scopes_hidden() : hidden_(std::exchange(innermost_request, nullptr)) {}
  scopes_hidden(const scopes_hidden&) = delete;
  scopes_hidden& operator=(const scopes_hidden&) = delete;
  ~scopes_hidden() { innermost_request = hidden_; }

 private:
  stop_request* hidden_;
};

std::unique_ptr<stop_request> enter_scope(std::stop_token token, std::function<bool()> ask) {
  if (!token.stop_possible() && !ask) return nullptr;
  auto request = std::make_unique<stop_request>(
      stop_request{std::move(token), std::move(ask), innermost_request});
  innermost_request = request.get();
  return request;
}

}  // namespace

bool may_be_stopped() { return innermost_request != nullptr; }

void check_stop() {
  for (stop_request* next = innermost_request; next != nullptr; next = next->outer) {
    if (next->should_stop && !next->is_made) {
      const scopes_hidden hidden;
      next->is_made = next->should_stop();
    }
    if (next->is_made || next->token.stop_requested()) throw stopped();
  }
}

void pause_or_stop() {
  std::this_thread::sleep_for(stop_interval);
  check_stop();
}

// A scope's callback may take its time, so it runs without the lock.
void wait_or_stop(std::condition_variable& changed, std::unique_lock<std::mutex>& lock) {
  if (!may_be_stopped()) return changed.wait(lock);
  if (changed.wait_for(lock, stop_interval) != std::cv_status::timeout) return;
  lock.unlock();
  check_stop();
  lock.lock();
}

// GCC's ThreadSanitizer does not know the wait by the steady clock.
void patient_mutex::lock() {
  if (mutex_.try_lock()) return;
  if (!may_be_stopped()) return mutex_.lock();
  while (!mutex_.try_lock_until(std::chrono::system_clock::now() + stop_interval)) check_stop();
}

std::shared_lock<std::shared_mutex> share_or_stop(std::shared_mutex& mutex) {
  if (!may_be_stopped()) return std::shared_lock(mutex);
  for (; !mutex.try_lock_shared(); check_stop())
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  return {mutex, std::adopt_lock};
}

}  // namespace detail

stop_scope::stop_scope(const std::stop_token& token)
    : request_(detail::enter_scope(token, nullptr)) {}

stop_scope::stop_scope(std::function<bool()> should_stop)
    : request_(detail::enter_scope({}, std::move(should_stop))) {}

stop_scope::~stop_scope() {
  if (request_) detail::innermost_request = request_->outer;
}

}  // namespace lzend
