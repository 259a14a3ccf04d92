#include "stream/text_reader.hpp"

#include <algorithm>

namespace lzend::detail {
namespace {

/// Reading a byte block by block costs about as much as loading this many phrases.
constexpr u64 slow_byte_cost = 24;

}  // namespace

void text_reader::read(u64 offset, std::span<u8> out, u64 planned_end) {
  const std::vector<frame_place>& places = index_.frames();
  auto place = std::partition_point(places.begin(), places.end(), [&](const frame_place& own) {
    return own.text_start + own.totals.text_size <= offset;
  });
  for (; !out.empty(); ++place) {
    const u64 rest = place->text_start + place->totals.text_size - offset;
    const u64 size = std::min<u64>(out.size(), rest);
    read_frame(static_cast<u64>(place - places.begin()), offset - place->text_start,
               out.first(size), std::min(planned_end - offset, rest));
    offset += size;
    out = out.subspan(size);
  }
}

bool text_reader::read_loaded(u64 frame, u64 offset, std::span<u8> out) {
  const std::shared_lock lock(stores_mutex_);
  const phrase_store* store = frames_[frame].store.get();
  if (store == nullptr || store->text_size() < offset + out.size()) return false;
  store->read(offset, out);
  return true;
}

void text_reader::read_frame(u64 frame, u64 offset, std::span<u8> out, u64 planned) {
  if (read_loaded(frame, offset, out)) return;
  const std::scoped_lock lock(index_mutex_);
  consider_loading(frame, offset + out.size(), planned);
  if (read_loaded(frame, offset, out)) return;
  frames_[frame].slow_bytes += out.size();
  cache_.read(frame, offset, out);
}

void text_reader::consider_loading(u64 frame, u64 until, u64 planned) {
  frame_state& own = frames_[frame];
  const u64 groups = index_.group_at(frame, until - 1) + 1;
  const u64 loaded = own.store ? own.store->size() : 0;
  const u64 cost = (groups - 1 - std::min(groups - 1, loaded / group_phrases)) * group_phrases;
  if (own.damaged || (own.slow_bytes + planned) * slow_byte_cost < cost) return;

  const frame_totals& totals = index_.frames()[frame].totals;
  const u64 needed = phrase_store::budget_for(totals.memory);
  if (needed > account_.budget()) {
    if (planned * slow_byte_cost < totals.phrases) return;
    throw memory_error("decoding", needed, account_.budget());
  }
  const std::scoped_lock lock(stores_mutex_);
  if (!own.store && account_.used() + needed > account_.budget()) {
    for (; !loaded_.empty(); loaded_.pop_back()) frames_[loaded_.back()].store.reset();
  }
  own.slow_bytes = 0;
  try {
    load(frame, groups);
  } catch (const data_error&) {
    own.damaged = true;
  } catch (const over_budget&) {
    // Other frames have grown into this one's share. The next load starts afresh.
    for (; !loaded_.empty(); loaded_.pop_back()) frames_[loaded_.back()].store.reset();
  }
}

void text_reader::load(u64 frame, u64 groups) {
  std::unique_ptr<phrase_store>& store = frames_[frame].store;
  if (!store) {
    store = std::make_unique<phrase_store>(account_);
    loaded_.push_back(frame);
  }
  phrase_group group;
  const u64 phrases = std::min(groups * group_phrases, index_.frames()[frame].totals.phrases);
  while (store->size() < phrases) {
    const u64 number = store->size() / group_phrases;
    store->truncate(
        static_cast<phrase_id>(number * group_phrases));  // A load may have failed here.
    index_.read_group(frame, number, group);
    group.append_to(*store);
  }
}

void text_reader::load_all() {
  const std::scoped_lock index_lock(index_mutex_);
  const std::scoped_lock stores_lock(stores_mutex_);
  u64 needed = 0;
  for (const frame_place& place : index_.frames()) {
    needed += phrase_store::budget_for(place.totals.memory);
  }
  if (needed > account_.budget()) throw memory_error("loading", needed, account_.budget());
  try {
    for (u64 frame = 0; frame < frames_.size(); ++frame) {
      load(frame, divide_up(index_.frames()[frame].totals.phrases, group_phrases));
    }
  } catch (const over_budget&) {
    throw_damaged("the directory understates a frame's memory", index_.info().file_size);
  }
}

}  // namespace lzend::detail
