#pragma once

#include <atomic>
#include <deque>
#include <future>

#include "access/window_speller.hpp"

namespace lzend::detail {

/// Reads text from packed frames, by whichever way costs least.
///
/// A short read gets a narrow window of its own, through the caches. A long read, or a run of short
/// ones in a row, gets wide windows, one at a time. Once a frame has cost as much as loading it
/// would, it is loaded if it fits, and its windows are spelled from memory.
class packed_reader final : public frame_reader {
 public:
  packed_reader(const storage& file, u64 memory, unsigned threads);

  /// Reads the index of an archive, and adds its frames.
  archive_facts add(const archive_place& place);
  void add(packed_frame frame);

  window_handle window(u64 frame, u64 offset, u64 wanted, u64 planned) override;
  std::vector<text_check> checks(u64 frame) override;
  std::vector<phrase> phrases(u64 frame, u64 first, u64 before) override;
  void load_all() override;
  void unload() override;
  void set_aside(u64 bytes) override;
  [[nodiscard]] u64 least_memory() const override { return blocks_.least_memory(); }

  [[nodiscard]] const packed_frame& map_of(u64 frame) const { return frames_[frame].map; }
  /// Loads a frame now. Null if it does not fit or is damaged.
  std::shared_ptr<const loaded_frame> loaded(u64 frame);

 private:
  struct frame_state {
    packed_frame map;
    std::shared_ptr<const loaded_frame> loaded = nullptr;
    u64 spelled = 0;  // By plans, since it was last loaded.
    bool damaged = false;
  };

  /// Reads that have come one after the other.
  struct run {
    u64 frame = no_limit;
    u64 start = 0;
    u64 end = 0;
  };

  // These need `mutex_`.
  u64 follow_run(u64 frame, u64 offset, u64 wanted);
  [[nodiscard]] bool holds(u64 frame, u64 offset) const;
  void lend(u64 literals = no_budget);

  // These need both mutexes.
  void drop_wide_windows();
  void drop_loaded_frames();

  // These need `wide_mutex_`.
  std::shared_ptr<const loaded_frame> load(u64 frame);
  window_handle wide_window(u64 frame, u64 offset, u64 expected);
  window_handle wide_window(const std::shared_ptr<const loaded_frame>& whole, u64 offset,
                            u64 expected);

  std::shared_ptr<frame_window> new_wide_window(u64 offset, u64 size);
  void spell_planned(u64 frame, const plan_settings& settings, frame_window& out);

  const storage& file_;
  u64 budget_;
  u64 threads_;
  std::deque<frame_state> frames_;
  packed_blocks blocks_;

  std::mutex mutex_;
  run run_;
  u64 set_aside_ = 0;
  u64 loaded_memory_ = 0;
  u64 window_memory_ = 0;
  u64 misses_ = 0;  // Reads since the wide window was last of use.
  u64 wide_frame_ = 0;
  /// The last narrow window that was made for more than one read. Where no wide one fits, the reads
  /// of small files would otherwise each decode their blocks again.
  window_handle narrow_;
  u64 narrow_frame_ = 0;

  /// A wide window's buffer is kept for the next, which spares the system's clearing of its pages.
  std::mutex spare_mutex_;
  std::unique_ptr<frame_window> spare_;
  std::atomic<u64> live_windows_ = 0;

  std::mutex wide_mutex_;
  std::vector<u64> loaded_frames_;
  /// The widest window whose plan is likely to fit.
  u64 plannable_ = no_limit;
  window_handle wide_;  // Changing it takes both mutexes.
  window_handle next_;
  std::future<void> next_done_;  // Goes first, as it uses the rest.
};

}  // namespace lzend::detail
