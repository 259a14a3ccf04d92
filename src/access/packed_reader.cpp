#include "access/packed_reader.hpp"

#include "access/packed_phrases.hpp"
#include "base/jobs.hpp"
#include "base/shares.hpp"

namespace lzend::detail {
namespace {

/// The size of a wide window of a loaded frame: enough to share among threads, and little enough to
/// stay in the processor's cache.
constexpr u64 usual_window = 4 * mebibyte;
/// Beside a loaded frame, there is room for this many such windows.
constexpr u64 windows_beside_frame = 4;
/// Where the caches hold all of a frame's blocks, a window and its plan take no more than this.
constexpr u64 most_beside_full_caches = 8 * usual_window;
/// A plan's offsets have 32 bits.
constexpr u64 widest_window = 1024 * mebibyte;
/// The memory for the plan of a narrow window.
constexpr u64 narrow_plan = 2 * mebibyte;

}  // namespace

packed_reader::packed_reader(const storage& file, u64 memory, unsigned threads)
    : file_(file),
      budget_(memory),
      threads_(threads_or_cores(threads)),
      blocks_(file, memory, threads_) {}

const packed_frame& packed_reader::add(packed_frame frame) {
  blocks_.make_room_for(frame);
  frames_.add(std::move(frame));
  return map_of(frames_.size() - 1);
}

const packed_frame& packed_reader::extend_last(const packed_frame& own) {
  blocks_.make_room_for(own);
  frames_.extend_last(own);
  return map_of(frames_.size() - 1);
}

window_handle packed_reader::window(u64 frame, u64 offset, u64 wanted, u64 planned) {
  if (const auto& lack = map_of(frame).lack_of_base) throw base_error(*lack);
  const read_run::guess guess = run_.follow(frame, offset, std::min(wanted, narrow_window));
  const auto served_by = [&](const window_handle& wide) {
    run_.extend(std::min(offset + wanted, wide->end()));
    return wide;
  };
  if (const window_handle wide = windows_.find_wide(frame, offset)) return served_by(wide);
  if (window_handle narrow = windows_.find_narrow(frame, offset)) return narrow;

  const u64 expected = std::max(planned, std::min(guess.bytes, map_of(frame).text_size() - offset));
  frame_handle whole = frames_.find(frame);
  const bool loads = !whole && frames_.pays_to_load(frame, expected);
  const bool drops = windows_.count_miss();
  if (expected > narrow_window || loads || drops) {
    const std::scoped_lock lock(memory_mutex_);
    // Another thread may have made that window meanwhile.
    if (window_handle wide = windows_.find_wide(frame, offset)) return wide;
    if (loads) whole = load(frame);
    if (expected > narrow_window) {
      if (const window_handle wide = whole ? loaded_wide_window(frame, whole, offset, expected)
                                           : planned_wide_window(frame, offset, expected)) {
        windows_.keep_wide(frame, wide);
        return served_by(wide);
      }
    }
    if (drops) drop_wide_windows();
  }

  // The first read is often the only one, so it does not fill the cache for later ones.
  window_handle narrow = narrow_window_at(frame, whole, {offset, std::min(planned, narrow_window)},
                                          !guess.is_first_read || planned > narrow_window);
  // Where no wide window fits, the reads of small files would each decode their blocks again.
  if (planned > wanted) windows_.keep_narrow(frame, narrow);
  return narrow;
}

/// `keep` is as in `plan_settings`.
window_handle packed_reader::narrow_window_at(u64 frame, const frame_handle& whole, extent text,
                                              bool keep) {
  auto narrow = std::make_shared<frame_window>();
  narrow->start = text.offset;
  narrow->text.resize(text.size);
  whole ? spell_window(*whole, 1, *narrow)
        : spell_planned(frame, {narrow_plan, blocks_.decoders(), keep}, *narrow);
  return narrow;
}

/// The window is made narrower if its plan does not fit, or if it is the first to meet damage.
void packed_reader::spell_planned(u64 frame, const plan_settings& settings, frame_window& out) {
  for (bool masked = frames_.is_damaged(frame);;) {
    const u64 size = out.text.view().size();
    out.mask.resize(masked ? size : 0);
    out.damage = nullptr;
    try {
      spell_window(blocks_, map_of(frame), settings, out);
      return frames_.count_spelled(frame, size);
    } catch (const over_budget&) {
      if (size == 1) throw memory_error("decoding", 2 * budget_, budget_);
      out.text.resize(size / 2);
    } catch (const data_error&) {
      if (masked) throw;
      // There may be no memory for the mask of a wide window.
      out.text.resize(std::min(size, narrow_window));
      frames_.note_damage(frame);
      masked = true;
    }
  }
}

/// Returns null if there is no room, or if another thread still holds the last window.
window_handle packed_reader::planned_wide_window(u64 frame, u64 offset, u64 expected) {
  const packed_frame& map = map_of(frame);
  windows_.move_on(frame, offset);
  if (windows_.is_in_use()) return nullptr;
  if (frames_.memory() > shares::frames_beside_window(blocks_.rest())) frames_.drop_all();
  u64 rest = blocks_.rest() - std::min(blocks_.rest(), taken() + frames_.memory());
  const u64 literals = packed_blocks::cache_for_literals(map);
  const bool keep = literals <= shares::all_literals(rest);
  if (keep) rest -= literals;
  if (keep && placed_group::memory_for(map.totals) <= shares::all_groups(rest))
    rest = std::min(shares::window_beside_groups(rest), most_beside_full_caches);

  // A mask doubles a window, and so does inner text that has to be spelled apart from the text.
  const u64 buffers =
      u64{frames_.is_damaged(frame) ? 2U : 1U} * (map.totals.stretches != 0 ? 2U : 1U);
  const u64 most = std::min(shares::window_text(rest) / buffers, widest_window);
  const u64 size = std::min({expected, most, plannable_});
  if (size <= narrow_window) return nullptr;
  const plan_settings settings{std::max(shares::window_plan(rest), narrow_plan), blocks_.decoders(),
                               keep};
  const u64 memory = most * buffers + settings.memory;
  if (memory != window_memory_) drop_wide_windows();
  window_memory_ = memory;
  resize_caches(keep ? literals : no_budget);

  const std::shared_ptr<frame_window> wide = windows_.make_wide(offset, size);
  spell_planned(frame, settings, *wide);
  if (const u64 reached = wide->text.view().size(); reached < size) {
    plannable_ = std::max(reached, 2 * narrow_window);
  } else if (size == plannable_) {
    plannable_ += plannable_ / 8;
  }
  return wide;
}

/// Returns null if another thread still holds the last window. While the caller uses this one,
/// other threads spell the next.
window_handle packed_reader::loaded_wide_window(u64 frame, const frame_handle& whole, u64 offset,
                                                u64 expected) {
  const auto spell = [this, whole, end = offset + expected](u64 from) -> window_handle {
    const auto wide = windows_.make_wide(from, std::min(end - from, usual_window));
    spell_window(*whole, threads_, *wide);
    return wide;
  };
  window_handle wide = windows_.move_on(frame, offset);
  if (!wide && windows_.is_in_use()) return nullptr;
  if (!wide) wide = spell(offset);
  if (threads_ > 1 && offset + expected > wide->end())
    windows_.spell_ahead([spell, from = wide->end()] { return spell(from); });
  return wide;
}

packed_reader::frame_handle packed_reader::load(u64 frame) {
  frames_.forget_spelled(frame);
  frame_handle whole = frames_.find(frame);
  if (whole || frames_.is_damaged(frame)) return whole;
  const packed_frame& map = map_of(frame);
  const u64 windows = windows_beside_frame * std::min(usual_window, map.text_size());
  const u64 needed = loaded_frame::memory_for(map) + windows;
  if (taken() + needed > blocks_.rest()) return nullptr;
  drop_wide_windows();
  if (borrowed() + needed > blocks_.rest()) frames_.drop_all();
  window_memory_ = windows;
  blocks_.clear();
  whole = frames_.load(frame, file_, blocks_.decoders());
  resize_caches();
  return whole;
}

std::shared_ptr<const loaded_frame> packed_reader::loaded(u64 frame) {
  const std::scoped_lock lock(memory_mutex_);
  return load(frame);
}

std::shared_ptr<const loaded_frame> packed_reader::outline(u64 frame, u64 extra) {
  const std::scoped_lock lock(memory_mutex_);
  const u64 needed = loaded_frame::memory_for(map_of(frame), frame_part::outline) + extra;
  if (frames_.is_damaged(frame) || taken() + needed + shares::least_windows > blocks_.rest())
    return nullptr;
  outlines_ += needed;
  const auto give_back = [this, needed](const loaded_frame* used) {
    std::default_delete<const loaded_frame>()(used);
    outlines_ -= needed;
  };
  std::unique_ptr<const loaded_frame> loaded;
  try {
    frames_.drop_all();
    drop_wide_windows();
    blocks_.clear();
    loaded = std::make_unique<loaded_frame>(file_, map_of(frame), blocks_.decoders(),
                                            frame_part::outline);
  } catch (const data_error&) {
    frames_.note_damage(frame);
  } catch (...) {
    give_back(nullptr);
    throw;
  }
  return {loaded.release(), give_back};
}

// A frame that cannot be loaded as a whole goes into the caches, or shows its damage there.
void packed_reader::load_all() {
  for (u64 frame = 0; frame < frames_.size(); ++frame) {
    if (loaded(frame)) continue;
    const packed_frame& map = map_of(frame);
    if (map.lack_of_base) throw base_error(*map.lack_of_base);
    for (u64 number = 0; number < map.groups.size(); ++number) blocks_.group(map, number);
    for (const frame_block& from : map.literal_blocks)
      blocks_.use_literals(from, 0, true, [](std::string_view /*literals*/) {});
  }
}

/// `literals` is as for `packed_blocks::lend`.
void packed_reader::resize_caches(u64 literals) { blocks_.lend(borrowed(), literals); }

void packed_reader::drop_wide_windows() {
  windows_.drop_wide();
  window_memory_ = 0;
  resize_caches();
}

void packed_reader::set_aside(u64 bytes) {
  const std::scoped_lock lock(memory_mutex_);
  if (bytes <= set_aside_) return;
  set_aside_ = bytes;
  if (bytes >= mebibyte) blocks_.give_way(bytes + shares::least_windows);
  if (borrowed() > blocks_.rest()) {
    drop_wide_windows();
    frames_.drop_all();
  }
  resize_caches();
}

void packed_reader::unload() {
  const std::scoped_lock lock(memory_mutex_);
  frames_.drop_all();
  drop_wide_windows();
  windows_.keep_narrow(0, nullptr);
  blocks_.clear();
}

std::vector<text_check> packed_reader::checks(u64 frame) { return blocks_.checks(map_of(frame)); }

std::vector<phrase> packed_reader::phrases(u64 frame, u64 first, u64 before) {
  return packed_phrases(blocks_, map_of(frame), first, before);
}

}  // namespace lzend::detail
