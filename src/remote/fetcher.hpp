#pragma once

#include <memory>

#include "remote/server_link.hpp"

namespace lzend::detail {

/// Carries out transfers on a thread of its own, several at once, and keeps their connections.
class fetcher {
 public:
  /// That of this process, which lasts as long as someone holds it. The child of a `fork` gets a
  /// new one, and must not let go of its parent's. Throws `errc::unsupported` without libcurl.
  static std::shared_ptr<fetcher> shared();

  virtual ~fetcher() = default;

  /// Transfers start in the order in which they come, but for those that are hurried.
  virtual void start(std::shared_ptr<server_link> link, std::shared_ptr<transfer> work) = 0;
  /// Makes the thread look at the transfers' flags.
  virtual void wake() noexcept = 0;

  /// Returns what `transfer::wait` does.
  const maybe_fault& wait_for(transfer& work) {
    if (!work.is_finished() && !work.is_urgent.exchange(true)) wake();
    return work.wait();
  }
  /// Nobody may wait for it any more.
  void cancel(transfer& work) noexcept {
    if (!work.is_finished() && !work.is_cancelled.exchange(true)) wake();
  }
};

}  // namespace lzend::detail
