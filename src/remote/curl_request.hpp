#pragma once

#include <array>
#include <memory>

#include "remote/curl_library.hpp"
#include "remote/server_link.hpp"

namespace lzend::detail {

/// Carries out one transfer with an easy handle, on the fetcher's thread. It follows redirects
/// itself, as libcurl can limit their schemes only for the whole chain.
class curl_request {
 public:
  using clock = std::chrono::steady_clock;

  curl_request(std::shared_ptr<server_link> link, std::shared_ptr<transfer> work);
  curl_request(const curl_request&) = delete;
  curl_request& operator=(const curl_request&) = delete;

  [[nodiscard]] CURL* handle() const { return handle_.get(); }
  [[nodiscard]] server_link& link() const { return *link_; }
  [[nodiscard]] transfer& work() const { return *work_; }

  /// From now on, not even its destructor calls libcurl.
  void abandon() {
    handle_.get_deleter() = [](CURL* /*left*/) {};
  }

  /// Sets the handle up for the next URL. False if that has failed.
  bool prepare();
  /// Tells its connection from others. It is 0 until it has one.
  [[nodiscard]] long connection() const;
  /// When it was prepared, or last got bytes.
  [[nodiscard]] clock::time_point last_news() const { return last_news_; }
  /// Takes what libcurl says of the handle. True if there is a next URL.
  bool goes_on_after(CURLcode result);
  /// Set once either of those has returned false for a failure.
  [[nodiscard]] const maybe_fault& fault() const { return fault_; }

 private:
  static std::size_t on_bytes(char* bytes, std::size_t size, std::size_t count, void* self);

  template <class Value>
  [[nodiscard]] Value info(CURLINFO which) const;
  [[nodiscard]] int status() const { return static_cast<int>(info<long>(CURLINFO_RESPONSE_CODE)); }
  [[nodiscard]] std::string header(const char* name) const;

  void pass_on(std::string_view bytes);
  maybe_fault begin_answer();
  maybe_fault follow_redirect();
  [[nodiscard]] transfer_fault fault_of(CURLcode result) const;

  const curl_library& curl_ = curl_library::get();
  std::shared_ptr<server_link> link_;
  std::shared_ptr<transfer> work_;
  std::array<char, CURL_ERROR_SIZE> message_{};
  std::unique_ptr<CURL, decltype(curl_.easy_cleanup)> handle_;
  std::string url_;
  bool skips_redirects_;  // Whether it has started at the link's place.
  u64 redirects_ = 0;
  u64 ignored_ = 0;  // Of the bodies of redirects.
  clock::time_point last_news_;
  bool has_begun_ = false;
  maybe_fault fault_;
};

}  // namespace lzend::detail
