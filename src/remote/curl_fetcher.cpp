#include <pthread.h>

#include <lzend/error.hpp>

#include <cstdlib>
#include <list>
#include <map>
#include <thread>

#include "base/fork_count.hpp"
#include "base/jobs.hpp"
#include "remote/curl_request.hpp"
#include "remote/fetcher.hpp"

namespace lzend::detail {
namespace {

/// It is held while libcurl works, and for a `fork`. The child then finds no lock of the TLS
/// library taken.
std::mutex curl_mutex;
/// Under that mutex. The TLS library frees its tables at exit, and must not be called after that.
bool is_process_ending = false;

void guard_fork_and_exit() {
  const auto lock = [] { curl_mutex.lock(); };
  const auto unlock = [] { curl_mutex.unlock(); };
  const auto note_exit = [] {
    const std::scoped_lock held(curl_mutex);
    is_process_ending = true;
  };
  if (pthread_atfork(lock, unlock, unlock) != 0 || std::atexit(note_exit) != 0)
    throw std::bad_alloc();
}

class curl_fetcher final : public fetcher {
 public:
  curl_fetcher() : multi_(curl_.multi_init()) {
    if (multi_ == nullptr) throw std::bad_alloc();
    curl_.multi_setopt(multi_, CURLMOPT_MAXCONNECTS, most_connections_kept);
    // On this thread, the job would never end.
    const auto caller = std::this_thread::get_id();
    worker_ = start_job(true, [this, caller] {
      if (std::this_thread::get_id() != caller) run();
    });
    if (worker_.is_busy()) return;
    curl_.multi_cleanup(multi_);
    throw error(errc::io, "the system has no thread to fetch it with",
                std::make_error_code(std::errc::resource_unavailable_try_again));
  }
  curl_fetcher(const curl_fetcher&) = delete;
  curl_fetcher& operator=(const curl_fetcher&) = delete;

  // The thread takes the lock before it frees the multi handle.
  ~curl_fetcher() override {
    std::unique_lock lock(mutex_);
    is_closing_ = true;
    curl_.multi_wakeup(multi_);
    lock.unlock();
    worker_.join();
  }

  void start(std::shared_ptr<server_link> link, std::shared_ptr<transfer> work) override {
    const std::scoped_lock lock(mutex_);
    waiting_.push_back({std::move(link), std::move(work)});
    wake();
  }

  void wake() noexcept override { curl_.multi_wakeup(multi_); }

 private:
  static constexpr long most_connections_kept = 32;
  /// For all URLs together.
  static constexpr u64 most_in_flight = 64;

  static constexpr std::chrono::milliseconds watch_interval{200};

  using clock = curl_request::clock;

  struct order {
    std::shared_ptr<server_link> link;
    std::shared_ptr<transfer> work;
  };
  using request_list = std::list<curl_request>;

  // Closing a connection writes to it, so that too is done here, where SIGPIPE is blocked.
  void run() {
    constexpr int longest_sleep = 60'000;
    while (step()) {
      curl_.multi_poll(multi_, nullptr, 0,
                       running_.empty() ? longest_sleep : static_cast<int>(watch_interval.count()),
                       nullptr);
    }
    const std::scoped_lock lock(curl_mutex);
    if (is_process_ending) {
      for (curl_request& next : running_) next.abandon();
      return;
    }
    while (!running_.empty()) drop(running_.begin());
    curl_.multi_cleanup(multi_);
  }

  /// False once it is to end.
  bool step() {
    const std::scoped_lock lock(curl_mutex);
    try {
      if (is_process_ending) throw std::bad_alloc();
      int count = 0;
      if (curl_.multi_perform(multi_, &count) != CURLM_OK) throw std::bad_alloc();
      while (const CURLMsg* news = curl_.multi_info_read(multi_, &count)) {
        if (news->msg == CURLMSG_DONE) conclude(news->easy_handle, news->data.result);
      }
      drop_cancelled();
      end_stalled();
      start_waiting();
    } catch (const std::bad_alloc&) {
      fail_all();
    }
    const std::scoped_lock queue_lock(mutex_);
    return !is_closing_;
  }

  request_list::iterator drop(request_list::iterator request) {
    curl_.multi_remove_handle(multi_, request->handle());
    return running_.erase(request);
  }

  void drop_cancelled() {
    for (auto next = running_.begin(); next != running_.end();) {
      const bool goes = next->work().is_cancelled || next->work().is_finished();
      if (goes) next->link().note_cancel();
      next = goes ? drop(next) : std::next(next);
    }
  }

  // libcurl would judge each request alone, but a stream of HTTP/2 may only be waiting its turn.
  void end_stalled() {
    const clock::time_point now = clock::now();
    if (now < next_watch_) return;
    next_watch_ = now + watch_interval;
    std::map<long, clock::time_point> news;
    for (const curl_request& next : running_) {
      if (const long connection = next.connection()) {
        clock::time_point& latest = news.try_emplace(connection, heard_[connection]).first->second;
        latest = std::max(latest, next.last_news());
      }
    }
    heard_ = std::move(news);
    for (auto next = running_.begin(); next != running_.end();) {
      const curl_request& own = *next++;
      const auto shared = heard_.find(own.connection());
      const clock::time_point latest = shared != heard_.end() ? shared->second : own.last_news();
      if (now - latest >= own.link().settings.timeout)
        conclude(own.handle(), CURLE_OPERATION_TIMEDOUT);
    }
  }

  void start_waiting() {
    const std::scoped_lock lock(mutex_);
    waiting_.remove_if([](const order& next) { return next.work->is_cancelled.load(); });
    for (const bool urgent_only : {true, false}) {
      for (auto next = waiting_.begin();
           next != waiting_.end() && running_.size() < most_in_flight;) {
        const bool is_urgent = next->work->is_urgent;
        if ((urgent_only && !is_urgent) || !next->link->may_start(is_urgent)) {
          ++next;
          continue;
        }
        running_.emplace_back(next->link, next->work).link().note_start();
        next = waiting_.erase(next);
        send(std::prev(running_.end()));
      }
    }
  }

  void send(request_list::iterator request) {
    if (!request->prepare()) return finish(request);
    if (curl_.multi_add_handle(multi_, request->handle()) != CURLM_OK) throw std::bad_alloc();
  }

  void conclude(CURL* handle, CURLcode result) {
    const auto request = std::ranges::find(running_, handle, &curl_request::handle);
    curl_.multi_remove_handle(multi_, handle);
    request->goes_on_after(result) ? send(request) : finish(request);
  }

  void finish(request_list::iterator request) {
    request->work().finish(request->fault());
    request->link().note_end(request->fault());
    running_.erase(request);
  }

  // The text is short enough to need no memory.
  void fail_all() {
    const transfer_fault fault{transfer_fault::kind::lasting,
                               is_process_ending ? "exiting" : "out of memory", ENOMEM};
    for (curl_request& next : running_) {
      if (!next.work().is_finished()) next.work().finish(fault);
    }
    if (!is_process_ending) drop_cancelled();
    const std::scoped_lock lock(mutex_);
    for (; !waiting_.empty(); waiting_.pop_front()) waiting_.front().work->finish(fault);
  }

  const curl_library& curl_ = curl_library::get();
  CURLM* const multi_;
  request_list running_;
  std::map<long, clock::time_point> heard_;  // The latest news on each connection that is in use.
  clock::time_point next_watch_;

  std::mutex mutex_;  // For the next two.
  std::list<order> waiting_;
  bool is_closing_ = false;

  started_job worker_;
};

}  // namespace

std::shared_ptr<fetcher> fetcher::shared() {
  curl_library::get();
  static std::once_flag guarded;
  std::call_once(guarded, guard_fork_and_exit);
  const u64 forks = fork_count();
  const std::scoped_lock lock(curl_mutex);
  // It is never destroyed, as a thread may open a URL while the process ends.
  static auto& newest = *new std::pair<std::weak_ptr<fetcher>, u64>();
  std::shared_ptr<fetcher> own = newest.second == forks ? newest.first.lock() : nullptr;
  if (!own) newest = {own = std::make_shared<curl_fetcher>(), forks};
  return own;
}

}  // namespace lzend::detail
