// One request and its answer, as a reader and the fetcher's thread share them.
#pragma once

#include <lzend/entry.hpp>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <optional>
#include <string>

#include "base/bits.hpp"

namespace lzend::detail {

/// The head of an answer whose status is 200 or 206.
struct http_answer {
  /// Takes in a Content-Range. False if that is not of the form "bytes 1-2/3" or "bytes 1-2/*".
  bool read_content_range(std::string_view field);

  /// Nothing if the body is the whole file.
  std::optional<extent> range;
  std::optional<u64> file_size;
  std::string tag;
  std::optional<std::int64_t> modified;
};

struct transfer_fault {
  enum class kind {
    lasting,
    /// Another try may succeed.
    passing,
    /// No such host, or nobody listens there. That may pass if the server was there before.
    absent,
    /// The server will only send the whole file.
    no_ranges,
  };

  static transfer_fault of_status(int status, const std::string& sender);
  /// `what` names the sign of that.
  static transfer_fault of_change(const std::string& what);

  /// Throws it as a `url_error`.
  [[noreturn]] void raise(u64 tries = 1) const;

  kind nature;
  std::string text;
  int number = EIO;
  int status = 0;
  /// The pause that the server asks for.
  std::chrono::seconds pause{0};
  std::chrono::steady_clock::time_point time = std::chrono::steady_clock::now();
};

using maybe_fault = std::optional<transfer_fault>;

/// A derived class checks the answer, and keeps its body.
class transfer {
 public:
  /// With no range, it asks for the whole file.
  explicit transfer(std::optional<extent> range) : range_(range) {}
  virtual ~transfer() = default;

  [[nodiscard]] const std::optional<extent>& range() const { return range_; }

  // The fetcher's thread calls these in order. After a fault, it goes on to `finish`.
  virtual maybe_fault begin(const http_answer& answer) = 0;
  virtual maybe_fault take(std::string_view bytes) = 0;
  virtual maybe_fault end() = 0;
  void finish(maybe_fault fault);

  /// Returns the fault, if it had one. From then on, the fetcher does not touch it.
  const maybe_fault& wait();
  [[nodiscard]] bool is_finished() const { return is_finished_; }

  /// Readers set these, through the fetcher.
  std::atomic<bool> is_urgent = false;
  std::atomic<bool> is_cancelled = false;

 private:
  std::optional<extent> range_;
  std::mutex mutex_;
  std::condition_variable finished_;
  std::atomic<bool> is_finished_ = false;
  maybe_fault fault_;
};

}  // namespace lzend::detail
