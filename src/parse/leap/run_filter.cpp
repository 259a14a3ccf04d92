#include "parse/leap/run_filter.hpp"

#include "base/content_hash.hpp"
#include "base/stopping.hpp"

namespace lzend::detail {
namespace {

constexpr u64 quiet_distance = 24;
constexpr u64 fewest_quiet = 32;
/// Runs that lie further apart have enough between them for the other filters to go by.
constexpr u64 widest_run_gap = 256;
/// How far before a phrase the text of a gap may start.
constexpr u64 gap_context = quiet_distance + widest_run_gap + fewest_quiet;

/// How many of the `most` bytes before `text` are quiet.
u64 quiet_before(const u8* text, u64 most) {
  return matching_bytes_before(text, text - quiet_distance, most);
}

u64 hash_of_gap(const u8* run, u64 size) {
  return hash_of(as_text(run - size - quiet_distance, size + quiet_distance), 0);
}

/// With an earlier length of 0, the key stands for all of them.
u32 key_of(u64 gap, u64 depth, u64 earlier_length) {
  return static_cast<u32>(mix(mix(gap + depth, golden) + earlier_length, golden) >> 32);
}

u32 capped(u64 length) { return static_cast<u32>(std::min(length, bit(31))); }

}  // namespace

run_filter::run_filter(memory_account& account, const text_window& window,
                       const phrase_store& store, u64 threshold)
    : account_(account), window_(window), store_(store), threshold_(threshold) {}

void run_filter::add_newest(u64 start, u64 end) {
  if (shapes_) {
    follow(window_.at(start), end - start);
    return enter_shape();
  }
  if (end - start < quiet_distance + fewest_quiet ||
      quiet_before(window_.at(end), fewest_quiet) < fewest_quiet) {
    return;
  }
  if (++ends_in_runs_ >= std::max<u64>(threshold_, store_.size() / 8)) begin();
}

// The window has dropped the earlier phrases, so their text comes from the store.
void run_filter::begin() {
  shapes_.emplace(account_, 64);
  std::vector<u8> piece(gap_context + 256 * kibibyte);
  u64 first = 0;  // The position of `piece[gap_context]`.
  u64 held = 0;
  for (phrase_id id = 1; id <= store_.size(); ++id) {
    while (followed_ < store_.end(id)) {
      if (followed_ == first + held) {
        check_stop();
        std::memmove(piece.data(), piece.data() + held, gap_context);
        first = followed_;
        held = std::min(piece.size() - gap_context, store_.text_size() - first);
        store_.read(first, std::span(piece).subspan(gap_context, held));
      }
      follow(&piece[gap_context + followed_ - first],
             std::min(store_.end(id), first + held) - followed_);
    }
    enter_shape();
  }
}

/// Takes the frame's next bytes. `gap_context` bytes before them can be read.
void run_filter::follow(const u8* text, u64 size) {
  const auto note_loud = [&](u64 first, u64 last) {
    if (first - last_.run_start >= fewest_quiet) {
      last_.earlier_length = first - last_.run_start;
      earlier_end_ = first;
    }
    last_.run_start = last + 1;
    has_gap_hash_ = false;
  };
  for (u64 at = 0; at < size;) {
    const u64 position = followed_ + at;
    if (position < quiet_distance || size - at < sizeof(u64)) {
      if (position < quiet_distance || text[at] != *(text + at - quiet_distance))
        note_loud(position, position);
      ++at;
      continue;
    }
    if (const u64 change = load_word(text + at) ^ load_word(text + at - quiet_distance)) {
      note_loud(position + static_cast<u64>(std::countr_zero(change)) / 8,
                position + floor_log2(change) / 8);
    }
    at += sizeof(u64);
  }
  followed_ += size;
  if (has_gap_hash_ || followed_ - last_.run_start < fewest_quiet) return;
  has_gap_hash_ = true;
  const u64 gap = last_.run_start - earlier_end_;
  last_.gap.reset();
  if (last_.earlier_length != 0 && gap <= widest_run_gap)
    last_.gap = hash_of_gap(text + size - (followed_ - last_.run_start), gap);
}

u64 run_filter::find(u32 key) const {
  return shapes_->find(key, [&](const slot& other) { return other.key == key; });
}

void run_filter::enter_shape() {
  if (!has_gap_hash_ || !last_.gap) return;
  shapes_->make_room(2);
  for (const u64 earlier_length : {u64{0}, last_.earlier_length}) {
    const slot entry{key_of(*last_.gap, followed_ - last_.run_start, earlier_length),
                     capped(last_.earlier_length)};
    const u64 index = find(entry.key);
    slot& found = (*shapes_)[index];
    found.empty() ? shapes_->fill(index, entry)
                  : static_cast<void>(found.value = std::max(found.value, entry.value));
  }
}

/// Finds the shape at `end`, as far as the input from `start` on tells it.
void run_filter::look_back(u64 start, u64 end) {
  asked_start_ = start;
  asked_end_ = end;
  const u64 least = start + quiet_distance;
  asked_ = {end - quiet_before(window_.at(end), end - least)};
  if (end - asked_.run_start < fewest_quiet) return;
  // The earlier run ends where the first 32 quiet bytes in a row are met.
  for (u64 at = asked_.run_start;
       at > least + fewest_quiet && asked_.run_start - at < widest_run_gap;) {
    --at;
    const u64 quiet = quiet_before(window_.at(at), at - least);
    if (quiet >= fewest_quiet) {
      asked_.gap = hash_of_gap(window_.at(asked_.run_start), asked_.run_start - at);
      asked_.earlier_length = quiet;
      asked_.is_exact = quiet < at - least;
      return;
    }
    at -= quiet;
  }
}

bool run_filter::has_shape(u64 start, u64 end) {
  if (end - start <= quiet_distance + 2 * fewest_quiet) return true;
  if (start != asked_start_ || end > asked_end_ || end < asked_.run_start) look_back(start, end);
  const u64 depth = end - asked_.run_start;
  if (!asked_.gap || depth < fewest_quiet) return true;
  const u32 key = key_of(*asked_.gap, depth, asked_.is_exact ? asked_.earlier_length : 0);
  return (*shapes_)[find(key)].value >= capped(asked_.earlier_length);
}

}  // namespace lzend::detail
