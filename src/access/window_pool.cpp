#include "access/window_pool.hpp"

#include <utility>

namespace lzend::detail {
namespace {

/// After so many reads elsewhere, the wide window gives its memory back to the caches.
constexpr u64 most_misses = 64;

}  // namespace

window_handle window_pool::find_wide(u64 frame, u64 offset) {
  const std::scoped_lock lock(mutex_);
  if (!wide_.holds(frame, offset)) return nullptr;
  misses_ = 0;
  return wide_.window;
}

window_handle window_pool::find_narrow(u64 frame, u64 offset) {
  const std::scoped_lock lock(mutex_);
  return narrow_.holds(frame, offset) ? narrow_.window : nullptr;
}

void window_pool::keep_narrow(u64 frame, window_handle window) {
  const std::scoped_lock lock(mutex_);
  narrow_ = {frame, std::move(window)};
}

bool window_pool::count_miss() {
  const std::scoped_lock lock(mutex_);
  return wide_.window && ++misses_ > most_misses;
}

std::shared_ptr<frame_window> window_pool::make_wide(u64 offset, u64 size) {
  std::unique_lock lock(spare_mutex_);
  std::unique_ptr<frame_window> fresh =
      spare_ ? std::move(spare_) : std::make_unique<frame_window>();
  lock.unlock();
  fresh->start = offset;
  fresh->text.resize(size);
  fresh->mask.resize(0);
  fresh->damage = nullptr;
  ++live_wide_;
  return {fresh.release(), [this](frame_window* used) {
            const std::scoped_lock again(spare_mutex_);
            spare_.reset(used);
            --live_wide_;
          }};
}

void window_pool::keep_wide(u64 frame, window_handle window) {
  const std::scoped_lock lock(mutex_);
  wide_ = {frame, std::move(window)};
  misses_ = 0;
}

void window_pool::spell_ahead(const std::function<window_handle()>& spell) {
  ahead_done_ = start_job(true, [this, spell] { ahead_ = spell(); });
}

window_handle window_pool::move_on(u64 frame, u64 offset) {
  // This waits for the task. If it has failed, the caller spells that window, and meets the fault.
  ahead_done_.join();
  const std::scoped_lock lock(mutex_);
  const kept_window next{wide_.frame, std::exchange(ahead_, nullptr)};
  wide_.window = nullptr;
  return next.holds(frame, offset) ? next.window : nullptr;
}

void window_pool::drop_wide() {
  move_on(no_limit, 0);
  const std::scoped_lock lock(spare_mutex_);
  spare_.reset();
}

}  // namespace lzend::detail
