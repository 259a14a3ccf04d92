#include "cli/files/relay.hpp"

#include <sys/eventfd.h>

#include <system_error>

#include "tool/failure.hpp"
#include "tool/process.hpp"

namespace lzend::cli {
namespace {

/// Waking a thread is costly, so either side is woken only when so many buffers are ready for it.
constexpr std::size_t batch = 4;
/// The consumer also looks this often, in case input only trickles.
constexpr std::chrono::milliseconds longest_nap{50};

}  // namespace

relay::relay(bool threaded, byte_callback consumer)
    : threaded_(threaded), consumer_(std::move(consumer)), cancel_(eventfd(0, 0)) {}

void relay::run(const std::function<void()>& producer) {
  std::exception_ptr producer_failure;
  const auto produce = [&] {
    try {
      producer();
    } catch (...) {
      producer_failure = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    producer_done_ = true;
    changed_.notify_all();
  };
  std::thread thread;
  try {
    if (threaded_) thread = tool::start_thread(produce);
  } catch (const std::system_error&) {
    threaded_ = false;
  }
  if (threaded_) {
    consume([this] { consume_all(); });
    thread.join();
  } else {
    produce();
  }
  if (consumer_failure_) std::rethrow_exception(consumer_failure_);
  if (producer_failure) std::rethrow_exception(producer_failure);
}

// The producer does not see what the consumer throws, and so cannot take it for its own.
void relay::consume(const std::function<void()>& work) try { work(); } catch (...) {
  const std::scoped_lock lock(mutex_);
  consumer_failure_ = std::current_exception();
  changed_.notify_all();
  eventfd_write(cancel_.get(), 1);
}

void relay::consume_all() {
  std::unique_lock lock(mutex_);
  for (;;) {
    const auto has_news = [&] { return !queue_.empty() || work_ != nullptr || producer_done_; };
    while (!has_news()) changed_.wait_for(lock, longest_nap);
    if (!queue_.empty()) {
      const std::string_view bytes(queue_[0].bytes->data(), queue_[0].size);
      lock.unlock();
      consumer_(bytes);
      lock.lock();
      free_.push_back(std::move(queue_[0].bytes));
      queue_.pop_front();
      if (queue_.size() + batch == depth_) changed_.notify_all();
    } else if (work_ != nullptr) {
      (*work_)();
      work_ = nullptr;
      changed_.notify_all();
    } else {
      return;
    }
  }
}

void relay::consume_directly(const std::function<void()>& work) {
  if (!consumer_failure_) consume(work);
  if (consumer_failure_) throw tool::failure("cancelled");
}

template <class Ready>
void relay::wait_for_consumer(std::unique_lock<std::mutex>& lock, Ready ready) {
  changed_.wait(lock, [&] { return consumer_failure_ || ready(); });
  if (consumer_failure_) throw tool::failure("cancelled");
}

std::span<char> relay::buffer(std::uint64_t spare) {
  if (threaded_ && !open_) {
    std::unique_lock lock(mutex_);
    depth_ = usual_depth + static_cast<std::size_t>(spare / buffer_size);
    wait_for_consumer(lock, [&] { return queue_.size() < depth_; });
    free_.resize(std::min(free_.size(), depth_ - queue_.size()));
    if (!free_.empty()) {
      open_ = std::move(free_.back());
      free_.pop_back();
    }
  }
  if (!open_) open_ = std::make_unique_for_overwrite<storage::element_type>();
  return *open_;
}

void relay::send(std::size_t size) {
  if (size == 0) return;
  if (!threaded_) return consume_directly([&] { consumer_({open_->data(), size}); });
  std::unique_lock lock(mutex_);
  queue_.push_back({std::move(open_), size});
  const bool wakes = queue_.size() == batch;
  lock.unlock();
  if (wakes) changed_.notify_all();
}

void relay::run_in_order(const std::function<void()>& work) {
  if (!threaded_) return consume_directly(work);
  std::unique_lock lock(mutex_);
  work_ = &work;
  changed_.notify_all();
  wait_for_consumer(lock, [&] { return work_ == nullptr; });
}

}  // namespace lzend::cli
