#pragma once

#include <lzend/file.hpp>
#include <lzend/phrase.hpp>

#include <array>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

namespace lzend::cli {

/// Carries bytes from a producer on its own thread to a consumer on the caller's, through a queue
/// of buffers. Without a thread it makes the same calls in the same order, so the result is the
/// same.
class relay {
 public:
  relay(bool threaded, byte_callback consumer);

  /// Returns when all bytes are consumed. It throws what the consumer threw, or else, after the
  /// bytes sent before that, what the producer threw.
  void run(const std::function<void()>& producer);

  // For the producer. They throw once the consumer has failed.

  /// A buffer to fill. With `spare` bytes of memory, the producer may get that much further ahead.
  std::span<char> buffer(std::uint64_t spare = 0);
  /// Sends the first `size` bytes of the last buffer.
  void send(std::size_t size);
  /// Runs `work` on the consumer's thread, after all that has been sent, and waits for it.
  void run_in_order(const std::function<void()>& work);
  /// A descriptor that becomes readable when the consumer has failed.
  [[nodiscard]] int cancel() const { return cancel_.get(); }

 private:
  /// Enough that neither side waits for the other's every pause, and few enough to stay in cache.
  static constexpr std::size_t buffer_size = std::size_t{256} << 10;
  static constexpr std::size_t usual_depth = 8;

  using storage = std::unique_ptr<std::array<char, buffer_size>>;
  struct filled {
    storage bytes;
    std::size_t size;
  };

  void consume(const std::function<void()>& work);
  void consume_all();
  void consume_directly(const std::function<void()>& work);
  template <class Ready>
  void wait_for_consumer(std::unique_lock<std::mutex>& lock, Ready ready);

  bool threaded_;
  byte_callback consumer_;
  storage open_;  // The producer's own.
  owned_descriptor cancel_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<filled> queue_;  // The first stays until it has been consumed.
  std::vector<storage> free_;
  std::size_t depth_ = usual_depth;
  const std::function<void()>* work_ = nullptr;
  bool producer_done_ = false;
  std::exception_ptr consumer_failure_;
};

}  // namespace lzend::cli
