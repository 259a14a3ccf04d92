#include "access/packed_reader.hpp"

#include "base/jobs.hpp"
#include "base/shares.hpp"

namespace lzend::detail {
namespace {

/// Where memory is no concern, a wide window has this size: enough to share among threads, and
/// little enough to stay in the processor's cache.
constexpr u64 usual_window = 4 * mebibyte;
constexpr u64 widest_window = 1024 * mebibyte;
constexpr u64 narrow_plan = 2 * mebibyte;
/// Reads count as a run if each starts this near the end of the last. FUSE sends them out of order.
constexpr u64 run_slack = mebibyte;
/// After so many reads elsewhere, the wide window gives its memory back to the caches.
constexpr u64 most_misses = 64;
/// Phrases are handed out in batches of up to this many.
constexpr u64 phrase_batch = 4096;

}  // namespace

packed_reader::packed_reader(const storage& file, u64 memory, unsigned threads)
    : file_(file),
      budget_(memory),
      threads_(threads_or_cores(threads)),
      blocks_(file, memory, threads_) {}

archive_facts packed_reader::add(const archive_place& place) {
  const auto head = packed_header::read(file_, place);
  auto directory = packed_directory::read(read_ending(file_, place), place.start);
  directory.fetch_noted(file_, place, budget_);
  archive_facts facts = head.facts();
  facts.members = std::move(directory.members);
  for (const frame_entry& frame : directory.frames) {
    add(packed_frame(frame, place.start, head.limit));
    const block_totals& totals = frame.totals();
    const auto end_of = [&](const block_entry& next) {
      return place.start + next.position + next.size;
    };
    // The first block is the first to be overwritten, and the last has the hash of the text.
    facts.frames.push_back({totals.outer_text(),
                            frame.literals(),
                            frame.decode_memory(),
                            {end_of(frame.blocks().front()), end_of(frame.blocks().back())}});
    facts.unwrapped = facts.unwrapped || totals.added + totals.stretches != 0;
  }
  return facts;
}

void packed_reader::add(packed_frame frame) {
  blocks_.make_room_for(frame);
  const bool damaged = frame.has_lost_blocks;
  frames_.push_back({.map = std::move(frame), .damaged = damaged});
}

void packed_reader::lend(u64 literals) {
  blocks_.lend(set_aside_ + loaded_memory_ + window_memory_, literals);
}

void packed_reader::set_aside(u64 bytes) {
  const std::scoped_lock lock(wide_mutex_, mutex_);
  if (bytes <= set_aside_) return;
  set_aside_ = bytes;
  if (bytes >= mebibyte) blocks_.give_way(bytes + shares::least_windows);
  if (set_aside_ + loaded_memory_ + window_memory_ > blocks_.rest()) {
    drop_wide_windows();
    drop_loaded_frames();
  }
  lend();
}

/// How many bytes the run has had that this read belongs to.
u64 packed_reader::follow_run(u64 frame, u64 offset, u64 wanted) {
  const bool goes_on =
      frame == run_.frame && offset + run_slack >= run_.end && offset <= run_.end + run_slack;
  if (!goes_on) run_ = {frame, offset, offset};
  const u64 size = run_.end - run_.start;
  run_.end = std::max(run_.end, offset + wanted);
  return size;
}

bool packed_reader::holds(u64 frame, u64 offset) const {
  return wide_ && wide_frame_ == frame && offset >= wide_->start && offset < wide_->end();
}

window_handle packed_reader::window(u64 frame, u64 offset, u64 wanted, u64 planned) {
  frame_state& state = frames_[frame];
  std::unique_lock lock(mutex_);
  const bool is_first = run_.frame == no_limit;
  const u64 run_size = follow_run(frame, offset, std::min(wanted, narrow_window));
  if (holds(frame, offset)) {
    misses_ = 0;
    run_.end = std::max(run_.end, std::min(offset + wanted, wide_->end()));
    return wide_;
  }
  if (narrow_ && narrow_frame_ == frame && offset >= narrow_->start && offset < narrow_->end())
    return narrow_;
  // A run is taken to go on for as long again, so at most half of the work is wasted.
  const u64 guess = run_size < run_slack ? 0 : run_size;
  const u64 expected = std::max(planned, std::min(guess, state.map.totals.outer_text() - offset));
  std::shared_ptr<const loaded_frame> whole = state.loaded;
  const bool loads =
      !whole && !state.damaged && state.spelled + expected >= loaded_frame::cost_of(state.map);
  const bool drops = wide_ && ++misses_ > most_misses;
  lock.unlock();

  if (expected > narrow_window || loads || drops) {
    const std::scoped_lock wide_lock(wide_mutex_);
    if (holds(frame, offset)) return wide_;
    if (loads) whole = load(frame);
    window_handle wide;
    if (expected > narrow_window) {
      wide = whole ? wide_window(whole, offset, expected) : wide_window(frame, offset, expected);
    }
    lock.lock();
    if (wide) {
      wide_frame_ = frame;
      misses_ = 0;
      run_.end = std::max(run_.end, std::min(offset + wanted, wide->end()));
      return wide_ = wide;
    }
    if (drops) drop_wide_windows();
    lock.unlock();
  }

  auto narrow = std::make_shared<frame_window>();
  narrow->start = offset;
  narrow->text.resize(std::min(planned, narrow_window));
  // The first read is often the only one, so it does no work for later ones.
  whole ? spell_window(*whole, 1, *narrow)
        : spell_planned(frame,
                        {narrow_plan, blocks_.decoders(), !is_first || planned > narrow_window},
                        *narrow);
  if (planned > wanted) {
    lock.lock();
    narrow_ = narrow;
    narrow_frame_ = frame;
  }
  return narrow;
}

/// The window may come out narrower.
void packed_reader::spell_planned(u64 frame, const plan_settings& settings, frame_window& out) {
  std::unique_lock lock(mutex_);
  frame_state& state = frames_[frame];
  for (bool masked = state.damaged;;) {
    lock.unlock();
    const u64 size = out.text.view().size();
    out.mask.resize(masked ? size : 0);
    out.damage = nullptr;
    try {
      spell_window(blocks_, state.map, settings, out);
      lock.lock();
      state.spelled += size;
      return;
    } catch (const over_budget&) {
      if (size == 1) throw memory_error("decoding", 2 * budget_, budget_);
      out.text.resize(size / 2);
      lock.lock();
    } catch (const data_error&) {
      if (masked) throw;
      // There may be no memory for the mask of a wide window.
      out.text.resize(std::min(size, narrow_window));
      lock.lock();
      masked = state.damaged = true;
    }
  }
}

std::shared_ptr<frame_window> packed_reader::new_wide_window(u64 offset, u64 size) {
  std::unique_lock lock(spare_mutex_);
  std::unique_ptr<frame_window> fresh =
      spare_ ? std::move(spare_) : std::make_unique<frame_window>();
  lock.unlock();
  fresh->start = offset;
  fresh->text.resize(size);
  fresh->mask.resize(0);
  fresh->damage = nullptr;
  ++live_windows_;
  return {fresh.release(), [this](frame_window* used) {
            const std::scoped_lock again(spare_mutex_);
            spare_.reset(used);
            --live_windows_;
          }};
}

void packed_reader::drop_wide_windows() {
  next_done_ = {};
  next_ = wide_ = nullptr;
  window_memory_ = 0;
  lend();
  const std::scoped_lock lock(spare_mutex_);
  spare_.reset();
}

void packed_reader::drop_loaded_frames() {
  for (; !loaded_frames_.empty(); loaded_frames_.pop_back()) {
    frames_[loaded_frames_.back()].loaded = nullptr;
  }
  loaded_memory_ = 0;
}

/// Null if another thread still holds the last one, and so the memory.
window_handle packed_reader::wide_window(u64 frame, u64 offset, u64 expected) {
  const packed_frame& map = frames_[frame].map;
  next_done_ = {};
  std::unique_lock lock(mutex_);
  next_ = wide_ = nullptr;
  if (live_windows_ != 0) return nullptr;
  if (loaded_memory_ > blocks_.rest() / 4) drop_loaded_frames();
  u64 rest = blocks_.rest() - std::min(blocks_.rest(), set_aside_ + loaded_memory_);
  const u64 literals = map.literals + map.literals / 8;
  const bool keep = literals <= shares::all_literals(rest);
  if (keep) rest -= literals;
  const bool roomy = keep && placed_group::memory_for(map.totals) <= rest / 2;
  if (roomy) rest = std::min(rest / 2, 8 * usual_window);

  const u64 buffers = u64{frames_[frame].damaged ? 2U : 1U} * (map.totals.stretches != 0 ? 2U : 1U);
  const u64 most = std::min(shares::window_text(rest) / buffers, widest_window);
  const u64 size = std::min({expected, most, plannable_});
  if (size <= narrow_window) return nullptr;
  const plan_settings settings{std::max(shares::window_plan(rest), narrow_plan), blocks_.decoders(),
                               keep};
  const u64 memory = most * buffers + settings.memory;
  if (memory != window_memory_) drop_wide_windows();
  window_memory_ = memory;
  lend(keep ? literals : no_budget);
  lock.unlock();

  const std::shared_ptr<frame_window> wide = new_wide_window(offset, size);
  spell_planned(frame, settings, *wide);
  const u64 reached = wide->text.view().size();
  if (reached < size) {
    plannable_ = std::max(reached, 2 * narrow_window);
  } else if (size == plannable_) {
    plannable_ += plannable_ / 8;
  }
  return wide;
}

// While the caller uses one window, other threads spell the next.
window_handle packed_reader::wide_window(const std::shared_ptr<const loaded_frame>& whole,
                                         u64 offset, u64 expected) {
  const auto spell = [this, whole](u64 from, u64 size) -> window_handle {
    const std::shared_ptr<frame_window> wide = new_wide_window(from, std::min(size, usual_window));
    spell_window(*whole, threads_, *wide);
    return wide;
  };
  next_done_ = {};
  window_handle wide = std::exchange(next_, nullptr);
  {
    const std::scoped_lock lock(mutex_);
    const bool same_frame = &frames_[wide_frame_].map == &whole->map;
    if (wide && !(same_frame && offset >= wide->start && offset < wide->end())) wide = nullptr;
    wide_ = nullptr;
  }
  if (!wide && live_windows_ != 0) return nullptr;
  if (!wide) wide = spell(offset, expected);
  if (threads_ > 1 && offset + expected > wide->end()) {
    next_done_ = start_job(true, [this, spell, from = wide->end(), end = offset + expected] {
      next_ = spell(from, end - from);
    });
  }
  return wide;
}

std::shared_ptr<const loaded_frame> packed_reader::load(u64 frame) {
  frame_state& state = frames_[frame];
  const u64 needed = loaded_frame::memory_for(state.map);
  const u64 windows = std::min(4 * usual_window, 4 * state.map.totals.outer_text());
  std::unique_lock lock(mutex_);
  state.spelled = 0;
  if (state.loaded || state.damaged) return state.loaded;
  if (set_aside_ + needed + windows > blocks_.rest()) return nullptr;
  drop_wide_windows();
  if (set_aside_ + loaded_memory_ + needed + windows > blocks_.rest()) drop_loaded_frames();
  window_memory_ = windows;
  blocks_.clear();
  lock.unlock();
  try {
    const auto whole = std::make_shared<const loaded_frame>(file_, state.map, blocks_.decoders());
    lock.lock();
    loaded_frames_.push_back(frame);
    state.loaded = whole;
    loaded_memory_ += needed;
  } catch (const data_error&) {
    lock.lock();
    state.damaged = true;
  }
  lend();
  return state.loaded;
}

std::shared_ptr<const loaded_frame> packed_reader::loaded(u64 frame) {
  const std::scoped_lock lock(wide_mutex_);
  return load(frame);
}

// A frame that cannot be loaded as a whole goes into the caches, or shows its damage there.
void packed_reader::load_all() {
  for (u64 frame = 0; frame < frames_.size(); ++frame) {
    if (loaded(frame)) continue;
    const packed_frame& map = frames_[frame].map;
    for (u64 number = 0; number < map.groups.size(); ++number) blocks_.group(map, number);
    for (const frame_block& from : map.literal_blocks) {
      blocks_.use_literals(from, 0, true, [](std::string_view /*literals*/) {});
    }
  }
}

void packed_reader::unload() {
  const std::scoped_lock lock(wide_mutex_, mutex_);
  drop_loaded_frames();
  drop_wide_windows();
  narrow_ = nullptr;
  blocks_.clear();
}

std::vector<text_check> packed_reader::checks(u64 frame) {
  const packed_frame& map = frames_[frame].map;
  std::vector<text_check> all;
  for (u64 number = 0; number < map.groups.size(); ++number) {
    try {
      for (const text_check& next : blocks_.checks(map, number)) {
        all.push_back({map.groups[number].outer_start + next.end, next.hash});
      }
    } catch (const data_error&) {
      continue;  // Reading the group's text meets the same fault.
    }
  }
  return all;
}

std::vector<phrase> packed_reader::phrases(u64 frame, u64 first, u64 before) {
  const packed_frame& map = frames_[frame].map;
  const u64 number = packed_frame::last_by(map.groups, &frame_block::first_literal, first);
  const frame_block& block = map.literal_blocks[map.block_of_literal(first)];
  const auto group = blocks_.group(map, number);
  const std::vector<placed_sequence>& all = group->sequences;

  std::vector<phrase> batch;
  blocks_.use_literals(block, 0, true, [&](std::string_view literals) {
    const u64 count = std::min(all.back().literal - first, phrase_batch);
    for (const char byte : literals.substr(first - block.first_literal, count)) {
      batch.push_back({1, no_source, static_cast<u8>(byte)});
    }
  });
  auto here = std::partition_point(
      all.begin(), all.end(), [&](const placed_sequence& other) { return other.literal < first; });
  for (; here->literal < first + batch.size(); ++here) {
    if (here->copy == 0) continue;
    const u64 last = here->source_end() - 1;
    const auto earlier = blocks_.group(map, map.group_at_inner(last));
    const placed_sequence& holder = earlier->sequences[earlier->locate(last)];
    if (!holder.is_literal(last)) throw_impossible_sequence(map.groups[number].offset);
    phrase& copying = batch[here->literal - first];
    copying.length = u64{here->copy} + 1;
    copying.source = before + holder.literal_at(last);
  }
  return batch;
}

}  // namespace lzend::detail
