#include "access/patchy_reader.hpp"

namespace lzend::detail {
namespace {

/// A store starts with this many phrases of filler, each twice as long as the last. Lost text, and
/// what copies from it, is copied from them.
constexpr phrase_id filler_phrases = 42;
constexpr u64 filler_size = bit(filler_phrases) - 1;

}  // namespace

std::vector<phrase> patchy_reader::phrases(u64 /*frame*/, u64 /*first*/, u64 /*before*/) {
  throw error(errc::does_not_fit, "a recovered archive does not give its phrases");
}

bool patchy_reader::load(u64 frame, phrase_store& store, bool as_mask) const {
  const u8 filler = as_mask ? frame_window::lost : 0;
  for (phrase_id id = 0; id < filler_phrases; ++id) store.append({bit(id), id, filler});
  std::vector<bool> is_lost(1, true);
  bool any = false;
  const auto add = [&](frame_phrase next, bool lost) {
    if (next.length > 1) {
      const bool has_source =
          !lost && next.source < is_lost.size() && !is_lost[next.source] &&
          next.length - 1 <= store.end(next.source + filler_phrases) - filler_size;
      any = any || !has_source;
      next.source = filler_phrases + (has_source ? next.source : 0);
      if (!store.is_possible(next)) throw over_budget();
    }
    store.append(next);
    is_lost.push_back(lost);
  };
  frames_[frame]->read(
      file_,
      [&](const phrase_group& group) {
        for (const frame_phrase& next : group.all()) {
          add({next.length, next.source, as_mask ? u8{0} : next.byte}, false);
        }
      },
      [&](u64 count, u64 text) {
        any = true;
        if (text < count) throw_damaged("an impossible size", 0);
        add({text - (count - 1), 0, filler}, true);
        while (--count != 0) add({1, 0, filler}, true);
      });
  return any;
}

window_handle patchy_reader::window(u64 frame, u64 offset, u64 wanted, u64 /*planned*/) {
  const std::scoped_lock lock(mutex_);
  if (loaded_ != frame) {
    loaded_ = no_limit;
    mask_.reset();
    try {
      if (load(frame, text_.emplace(account_), false)) load(frame, mask_.emplace(account_), true);
    } catch (const over_budget&) {
      u64 needed = account_.budget();
      for (const auto& next : frames_)
        needed = std::max(needed, phrase_store::budget_for(next->memory()));
      throw memory_error("salvaging", 2 * needed + mebibyte, account_.budget());
    }
    loaded_ = frame;
  }
  auto result = std::make_shared<frame_window>();
  result->start = offset;
  const u64 size = result->text.resize(std::min(wanted, narrow_window)).size();
  text_->read(filler_size + offset, result->text.bytes());
  if (!mask_) return result;
  result->mask.resize(size);
  mask_->read(filler_size + offset, result->mask.bytes());
  result->damage = std::make_exception_ptr(
      data_error(errc::damaged, "damaged archive: blocks are bad or missing, in the frame",
                 frames_[frame]->offset()));
  return result;
}

void patchy_reader::set_aside(u64 bytes) {
  std::unique_lock lock(mutex_);
  account_.set_budget(budget_ - std::min(budget_, bytes));
  if (account_.used() <= account_.budget()) return;
  lock.unlock();
  unload();
}

void patchy_reader::unload() {
  const std::scoped_lock lock(mutex_);
  loaded_ = no_limit;
  text_.reset();
  mask_.reset();
}

}  // namespace lzend::detail
