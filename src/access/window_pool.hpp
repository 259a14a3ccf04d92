#pragma once

#include <atomic>
#include <mutex>

#include "access/frame_reader.hpp"
#include "base/jobs.hpp"

namespace lzend::detail {

/// The windows that a reader keeps for later reads: one narrow window, one wide window, and the
/// wide one that is being spelled to follow it. It must outlive the wide windows that it makes.
class window_pool {
 public:
  // Any thread may call these.

  /// These return the kept window if it holds that byte, and otherwise null.
  window_handle find_wide(u64 frame, u64 offset);
  window_handle find_narrow(u64 frame, u64 offset);
  void keep_narrow(u64 frame, window_handle window);
  /// Notes a read that the wide window could not serve. Returns whether so many have come in a row
  /// that its memory is better given back.
  bool count_miss();
  /// Makes a wide window whose text is yet to be spelled. It has the buffer of the last one that
  /// was let go, which spares the system's clearing of new pages.
  std::shared_ptr<frame_window> make_wide(u64 offset, u64 size);

  // Only one thread at a time may call these.

  void keep_wide(u64 frame, window_handle window);
  /// Runs `spell` on another thread, for the window that follows the wide one.
  void spell_ahead(const std::function<window_handle()>& spell);
  /// Lets go of the wide window. Returns the one that was spelled ahead if that holds this byte,
  /// and otherwise lets go of it too.
  window_handle move_on(u64 frame, u64 offset);
  /// Whether some thread still holds a wide window, and so the memory for the next.
  [[nodiscard]] bool is_in_use() const { return live_wide_ != 0; }
  /// Lets go of the wide windows, and frees their buffer.
  void drop_wide();

 private:
  struct kept_window {
    u64 frame = 0;
    window_handle window;

    [[nodiscard]] bool holds(u64 other_frame, u64 offset) const {
      return window && frame == other_frame && window->holds(offset);
    }
  };

  // A wide window comes back here when its last holder lets go, so these outlast the others.
  std::mutex spare_mutex_;
  std::unique_ptr<frame_window> spare_;
  std::atomic<u64> live_wide_ = 0;

  std::mutex mutex_;  // For the next three.
  kept_window narrow_;
  kept_window wide_;
  u64 misses_ = 0;

  window_handle ahead_;
  /// Declared last, so destroyed first: its task uses the other members.
  started_job ahead_done_;
};

}  // namespace lzend::detail
