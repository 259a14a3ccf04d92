#pragma once

#include <lzend/phrase.hpp>

#include "remote/fetcher.hpp"

namespace lzend::detail {

/// One process's way to one URL. Safe from many threads.
class remote_file {
  using clock = std::chrono::steady_clock;

 public:
  /// Counts the failures in a row of one caller, and waits between them.
  class patience {
   public:
    explicit patience(remote_file& file);

    /// Returns when it is time for another try, or else throws the fault.
    void bear(const transfer_fault& fault);
    void note_progress() { failures_ = 0; }

   private:
    remote_file& file_;
    clock::time_point start_ = clock::now();
    u64 retries_;
    u64 failures_ = 0;
  };

  /// `was_reached` says that the server has answered before. `on_notice` hears of long waits.
  remote_file(const std::string& url, const url_settings& settings, bool was_reached,
              warning_callback on_notice);

  void start(std::shared_ptr<transfer> work) { fetcher_->start(link_, std::move(work)); }
  /// Returns its fault, if it had one.
  const maybe_fault& wait_for(transfer& work);
  void cancel(transfer& work) noexcept { fetcher_->cancel(work); }
  /// Starts it and waits for it. If the caller is stopped, so is the transfer.
  const maybe_fault& carry_out(const std::shared_ptr<transfer>& work);

 private:
  std::shared_ptr<fetcher> fetcher_ = fetcher::shared();
  std::shared_ptr<server_link> link_;
  warning_callback on_notice_;
  std::atomic<bool> was_reached_;
  /// Until then, one try is enough to tell that the server is still away.
  std::atomic<clock::time_point> away_until_{clock::time_point::min()};
};

}  // namespace lzend::detail
