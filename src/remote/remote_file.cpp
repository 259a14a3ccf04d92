#include "remote/remote_file.hpp"

#include "base/stopping.hpp"

namespace lzend::detail {
namespace {

/// Each further pause is twice as long, up to the longest.
constexpr std::chrono::milliseconds first_pause{250};
constexpr std::chrono::seconds longest_pause{60};
constexpr std::chrono::seconds told_pause{4};
/// The kernel tries a failed read of a mount again, and a program may go on to many other files.
constexpr std::chrono::seconds time_away{5};

}  // namespace

remote_file::patience::patience(remote_file& file)
    : file_(file), retries_(start_ < file.away_until_.load() ? 0 : file.link_->settings.retries) {}

void remote_file::patience::bear(const transfer_fault& fault) {
  const auto pause_for = [&](std::chrono::milliseconds least) {
    const std::chrono::milliseconds asked = std::min(fault.pause, longest_pause);
    const auto end = fault.time + std::min<clock::duration>(std::max(least, asked), longest_pause);
    const auto left = std::chrono::ceil<std::chrono::seconds>(end - clock::now());
    const bool has_stalled = fault.number == ETIMEDOUT && fault.status == 0 && fault.time >= start_;
    if (file_.on_notice_ && (has_stalled || left >= told_pause)) {
      file_.on_notice_(fault.text + "; trying again" +
                       (left >= told_pause ? " in " + std::to_string(left.count()) + " s" : ""));
    }
    while (clock::now() < end) pause_or_stop();
  };
  // That of a request which was made ahead may be long past.
  if (fault.time < start_) return pause_for({});
  const bool may_pass = fault.nature == transfer_fault::kind::passing ||
                        (fault.nature == transfer_fault::kind::absent && file_.was_reached_);
  if (!may_pass) fault.raise();
  if (++failures_ > retries_) {
    file_.away_until_ = clock::now() + time_away;
    fault.raise(failures_);
  }
  pause_for(first_pause * (1 << std::min<u64>(failures_ - 1, 10)));
}

remote_file::remote_file(const std::string& url, const url_settings& settings, bool was_reached,
                         warning_callback on_notice)
    : link_(std::make_shared<server_link>(url, settings)),
      on_notice_(std::move(on_notice)),
      was_reached_(was_reached) {}

const maybe_fault& remote_file::wait_for(transfer& work) {
  const bool is_news = !work.is_finished();
  const maybe_fault& fault = fetcher_->wait_for(work);
  if (!fault || fault->nature != transfer_fault::kind::absent) was_reached_ = true;
  if (!fault && is_news) away_until_ = clock::time_point::min();
  return fault;
}

const maybe_fault& remote_file::carry_out(const std::shared_ptr<transfer>& work) try {
  start(work);
  return wait_for(*work);
} catch (...) {
  cancel(*work);
  throw;
}

}  // namespace lzend::detail
