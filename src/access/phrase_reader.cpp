#include "access/phrase_reader.hpp"

#include <algorithm>

namespace lzend::detail {
namespace {

/// How many phrases can be loaded in the time that it takes to read one byte block by block. It is
/// among the higher ratios that tests/bench/costs.cpp measures; see docs/performance.md.
constexpr u64 slow_byte_cost = 24;
/// A read of up to this size is served in any budget. FUSE asks for no more at once.
constexpr u64 longest_short_read = mebibyte;

// The store must hold whatever the format allows, in no more than the memory that a frame states.
static_assert(phrase_store::most_phrases >= frame_totals::most_phrases &&
              phrase_store::most_text >= frame_totals::most_text &&
              phrase_store::record_size + phrase_store::full_tail <=
                  frame_totals::memory_for(no_limit));

}  // namespace

archive_facts phrase_reader::add(const archive_place& place) {
  archive_facts facts = index_->add(place);
  for (const frame_totals& totals : std::span(index_->frames()).subspan(frames_.size())) {
    facts.frames.push_back(
        {totals.text_size, totals.phrases, phrase_store::budget_for(totals.memory)});
  }
  frames_.resize(index_->frames().size());
  end_ = place.end;
  return facts;
}

std::vector<phrase> phrase_reader::phrases(u64 frame, u64 first, u64 before) {
  phrase_group group;
  const std::scoped_lock lock(index_mutex_);
  index_->read_group(frame, first / group_phrases, group);
  std::vector<phrase> batch;
  for (const frame_phrase& next : group.all().subspan(first % group_phrases)) {
    batch.push_back(next.in_stream(before));
  }
  return batch;
}

std::vector<text_check> phrase_reader::checks(u64 frame) try {
  const std::scoped_lock lock(index_mutex_);
  const std::optional<u64> hash = index_->hash_of(frame);
  if (!hash) return {};
  return {{index_->frames()[frame].text_size, *hash}};
} catch (const data_error&) {
  return {};
}

void phrase_reader::drop_stores() {
  for (; !loaded_.empty(); loaded_.pop_back()) frames_[loaded_.back()].store.reset();
}

void phrase_reader::unload() {
  const std::scoped_lock index_lock(index_mutex_);
  const std::scoped_lock stores_lock(stores_mutex_);
  drop_stores();
}

// Only whole MiB count, so that with a few names the decode memory that `-l` states is enough.
void phrase_reader::set_aside(u64 bytes) {
  const std::scoped_lock index_lock(index_mutex_);
  const std::scoped_lock stores_lock(stores_mutex_);
  account_.set_budget(budget_ - std::min(budget_, bytes / mebibyte * mebibyte));
  if (account_.used() > account_.budget()) drop_stores();
}

bool phrase_reader::read_loaded(u64 frame, u64 offset, std::span<u8> out) {
  const std::shared_lock lock = share_or_stop(stores_mutex_);
  const phrase_store* store = frames_[frame].store.get();
  if (store == nullptr || store->text_size() < offset + out.size()) return false;
  store->read(offset, out);
  return true;
}

window_handle phrase_reader::window(u64 frame, u64 offset, u64 wanted, u64 planned) {
  auto result = std::make_shared<frame_window>();
  result->start = offset;
  result->text.resize(std::min(wanted, narrow_window));
  read(frame, offset, result->text.bytes(), planned);
  return result;
}

void phrase_reader::read(u64 frame, u64 offset, std::span<u8> out, u64 planned) {
  if (read_loaded(frame, offset, out)) return;
  const std::scoped_lock lock(index_mutex_);
  consider_loading(frame, offset + out.size(), planned);
  if (read_loaded(frame, offset, out)) return;
  frames_[frame].slow_bytes += out.size();
  cache_.read(frame, offset, out);
}

void phrase_reader::consider_loading(u64 frame, u64 until, u64 planned) {
  frame_state& own = frames_[frame];
  const u64 groups = index_->group_at(frame, until - 1) + 1;
  const u64 loaded = own.store ? own.store->size() : 0;
  const u64 cost = (groups - 1 - std::min(groups - 1, loaded / group_phrases)) * group_phrases;
  if (own.damaged || (own.slow_bytes + planned) * slow_byte_cost < cost) return;

  const frame_totals& totals = index_->frames()[frame];
  const u64 needed = phrase_store::budget_for(totals.memory);
  if (needed > account_.budget()) {
    if (planned <= longest_short_read || planned * slow_byte_cost < totals.phrases) return;
    throw memory_error("decoding", needed, account_.budget());
  }
  const std::scoped_lock lock(stores_mutex_);
  if (!own.store && account_.used() + needed > account_.budget()) drop_stores();
  own.slow_bytes = 0;
  try {
    load(frame, groups);
  } catch (const data_error&) {
    own.damaged = true;
  } catch (const over_budget&) {
    // Other frames have grown into this one's share. The next load starts afresh.
    drop_stores();
  }
}

void phrase_reader::load(u64 frame, u64 groups) {
  std::unique_ptr<phrase_store>& store = frames_[frame].store;
  if (!store) {
    store = std::make_unique<phrase_store>(account_);
    loaded_.push_back(frame);
  }
  phrase_group group;
  const u64 phrases = std::min(groups * group_phrases, index_->frames()[frame].phrases);
  while (store->size() < phrases) {
    const u64 number = store->size() / group_phrases;
    store->truncate(
        static_cast<phrase_id>(number * group_phrases));  // A load may have failed here.
    index_->read_group(frame, number, group);
    group.append_to(*store);
  }
}

void phrase_reader::load_all() {
  const std::scoped_lock index_lock(index_mutex_);
  const std::scoped_lock stores_lock(stores_mutex_);
  try {
    for (u64 frame = 0; frame < frames_.size(); ++frame) {
      load(frame, divide_up(index_->frames()[frame].phrases, group_phrases));
    }
  } catch (const over_budget&) {
    throw_damaged("the directory understates a frame's memory", end_);
  }
}

}  // namespace lzend::detail
