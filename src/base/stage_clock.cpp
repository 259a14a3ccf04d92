#include "base/stage_clock.hpp"

#include <ctime>

namespace lzend::detail {
namespace {

constexpr u64 second = 1'000'000'000;

}  // namespace

u64 stage_clock::thread_time() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<u64>(now.tv_sec) * second + static_cast<u64>(now.tv_nsec);
}

double stage_clock::seconds(stage own) const {
  const auto index = static_cast<u64>(own);
  return index < stages ? static_cast<double>(busy_[index]) / second : 0;
}

// Work that has run within a turn is taken off that.
void stage_clock::add(stage own, u64 time) {
  busy_[static_cast<u64>(own)] += time;
  if (owner_ == std::this_thread::get_id()) since_ += time;
}

std::optional<stage> stage_clock::switch_to(std::optional<stage> next) {
  const u64 now = thread_time();
  if (current_) busy_[static_cast<u64>(*current_)] += now - since_;
  since_ = now;
  owner_ = next ? std::this_thread::get_id() : std::thread::id();
  return std::exchange(current_, next);
}

}  // namespace lzend::detail
