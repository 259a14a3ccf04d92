#include "access/loaded_frames.hpp"

#include "access/packed_blocks.hpp"
#include "format/frame_past.hpp"

namespace lzend::detail {

loaded_frame::loaded_frame(const storage& file, const packed_frame& frame, u64 threads,
                           frame_part loaded)
    : map(frame),
      part(loaded),
      layouts(frame.groups.size()),
      order(load_frame(file, frame, loaded, threads, store, [&](u64 number, sequence_group found) {
        layouts[number] = std::move(found.layout);
      })) {}

u64 loaded_frame::memory_for(const packed_frame& frame, frame_part loaded) {
  return page_block::size_for(loaded == frame_part::whole ? frame.literals : 0) +
         page_block::size_for(placed_group::memory_for(frame.totals)) +
         page_block::size_for(frame.totals.text / (4 * kibibyte)) +
         kin_order::memory_for(frame.totals.sequences) + frame.groups.size() * sizeof(text_layout) +
         sizeof(loaded_frame);
}

void loaded_frames::add(packed_frame map) {
  const bool is_damaged = map.has_lost_blocks;
  frames_.push_back({.map = std::move(map), .is_damaged = is_damaged});
}

void loaded_frames::extend_last(const packed_frame& own) {
  frame_state& last = frames_.back();
  extend(last.map, own);
  last.is_damaged = last.map.has_lost_blocks;
}

std::shared_ptr<const loaded_frame> loaded_frames::find(u64 frame) {
  const std::scoped_lock lock(mutex_);
  return frames_[frame].whole;
}

bool loaded_frames::is_damaged(u64 frame) {
  const std::scoped_lock lock(mutex_);
  return frames_[frame].is_damaged;
}

void loaded_frames::note_damage(u64 frame) {
  const std::scoped_lock lock(mutex_);
  frames_[frame].is_damaged = true;
}

void loaded_frames::count_spelled(u64 frame, u64 bytes) {
  const std::scoped_lock lock(mutex_);
  frames_[frame].spelled += bytes;
}

bool loaded_frames::pays_to_load(u64 frame, u64 expected) {
  const std::scoped_lock lock(mutex_);
  const frame_state& own = frames_[frame];
  return !own.is_damaged && own.spelled + expected >= loaded_frame::cost_of(own.map);
}

void loaded_frames::forget_spelled(u64 frame) {
  const std::scoped_lock lock(mutex_);
  frames_[frame].spelled = 0;
}

std::shared_ptr<const loaded_frame> loaded_frames::load(u64 frame, const storage& file,
                                                        u64 threads) try {
  auto whole = std::make_shared<const loaded_frame>(file, map_of(frame), threads);
  const std::scoped_lock lock(mutex_);
  loaded_.push_back(frame);
  frames_[frame].whole = whole;
  memory_ += loaded_frame::memory_for(whole->map);
  return whole;
} catch (const data_error&) {
  note_damage(frame);
  return nullptr;
}

void loaded_frames::drop_all() {
  const std::scoped_lock lock(mutex_);
  for (; !loaded_.empty(); loaded_.pop_back()) frames_[loaded_.back()].whole = nullptr;
  memory_ = 0;
}

}  // namespace lzend::detail
