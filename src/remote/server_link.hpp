#pragma once

#include <string>

#include "remote/transfer.hpp"
#include "remote/url_settings.hpp"

namespace lzend::detail {

/// What the requests for one URL have found out about its server. Once it has been handed to the
/// fetcher, only that one's thread uses it.
class server_link {
 public:
  server_link(std::string url, url_settings given)
      : given_url(std::move(url)), settings(std::move(given)) {}

  /// After a fault, only a request that somebody waits for tries the server.
  [[nodiscard]] bool may_start(bool is_urgent) const {
    return in_flight_ < most_in_flight_ && (is_urgent || !is_troubled_);
  }
  void note_start() { ++in_flight_; }
  void note_cancel() { --in_flight_; }
  void note_end(const maybe_fault& fault);
  /// Requests share a connection there, so more of them cost little.
  void note_multiplexing();

  const std::string given_url;
  const url_settings settings;
  /// Where that has been redirected to. It is empty until then, and after a fault there.
  std::string place;
  /// When a connection last fell silent. Those from before then are not used again.
  std::optional<std::chrono::steady_clock::time_point> last_stall;

 private:
  static constexpr u64 most_connections = 16;

  u64 in_flight_ = 0;
  u64 ceiling_ = most_connections;
  u64 most_in_flight_ = most_connections;
  u64 successes_ = 0;
  bool is_troubled_ = false;
};

}  // namespace lzend::detail
