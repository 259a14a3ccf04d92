#pragma once

#include "access/read_run.hpp"
#include "access/window_pool.hpp"
#include "access/window_speller.hpp"

namespace lzend::detail {

/// Reads text from packed frames, and chooses for each read the method that costs least.
///
/// A short read gets a narrow window of its own, which is spelled by a plan through the caches of
/// blocks. A long read, or a run of short ones in a row, gets wide windows, one at a time. Once the
/// plans for a frame have cost as much as loading it would, it is loaded if it fits, and its
/// windows are spelled from memory.
class packed_reader final : public frame_reader {
 public:
  packed_reader(const storage& file, u64 memory, unsigned threads);

  /// Returns the map, which stays in place.
  const packed_frame& add(packed_frame frame);
  /// Adds an increment's blocks to the last frame, and returns that.
  const packed_frame& extend_last(const packed_frame& own);

  window_handle window(u64 frame, u64 offset, u64 wanted, u64 planned) override;
  std::vector<text_check> checks(u64 frame) override;
  std::vector<phrase> phrases(u64 frame, u64 first, u64 before) override;
  void load_all() override;
  void unload() override;
  void set_aside(u64 bytes) override;
  [[nodiscard]] u64 least_memory() const override { return blocks_.least_memory(); }

  [[nodiscard]] const packed_frame& map_of(u64 frame) const { return frames_.map_of(frame); }
  /// Loads a frame now. Returns null if it does not fit or is damaged.
  std::shared_ptr<const loaded_frame> loaded(u64 frame);
  /// The same for its outline, with room for `extra` bytes of the caller's. Both count against the
  /// budget for as long as the result lives, which must not be longer than the reader.
  std::shared_ptr<const loaded_frame> outline(u64 frame, u64 extra);
  /// Passes on the literals of one block, which does not go into the cache.
  void use_literals(const frame_block& from, const byte_callback& use) {
    blocks_.use_literals(from, from.entry.totals.literals, false, use);
  }

 private:
  using frame_handle = std::shared_ptr<const loaded_frame>;

  window_handle narrow_window_at(u64 frame, const frame_handle& whole, extent text, bool keep);
  void spell_planned(u64 frame, const plan_settings& settings, frame_window& out);

  // The callers of these hold `memory_mutex_`.
  window_handle planned_wide_window(u64 frame, u64 offset, u64 expected);
  window_handle loaded_wide_window(u64 frame, const frame_handle& whole, u64 offset, u64 expected);
  frame_handle load(u64 frame);
  void drop_wide_windows();
  void resize_caches(u64 literals = no_budget);
  /// What the caches of blocks must leave to others.
  [[nodiscard]] u64 borrowed() const { return taken() + frames_.memory() + window_memory_; }
  /// What others than this reader have of its budget.
  [[nodiscard]] u64 taken() const { return set_aside_ + outlines_; }

  const storage& file_;
  u64 budget_;
  u64 threads_;
  packed_blocks blocks_;
  loaded_frames frames_;
  read_run run_;
  std::atomic<u64> outlines_ = 0;

  /// Whoever moves memory between the caches, the loaded frames and the wide windows holds this. It
  /// also guards the next three.
  patient_mutex memory_mutex_;
  u64 set_aside_ = 0;
  u64 window_memory_ = 0;
  u64 plannable_ = no_limit;  // The widest window whose plan is likely to fit its memory.

  /// Declared last, so destroyed first: its task uses the other members.
  window_pool windows_;
};

}  // namespace lzend::detail
