#pragma once

#include <limits>

#include "base/probe_table.hpp"
#include "expand/phrase_store.hpp"
#include "parse/leap/end_prefixes.hpp"
#include "parse/text_window.hpp"

namespace lzend::detail {

/// A copy that goes from the start of the next phrase to position `end` of the input, and is the
/// text before the end of phrase `source`.
struct match {
  u64 end;
  phrase_id source;
};

/// The phrases of the frame, with a prefix value at each end, so that any series of whole phrases
/// is compared with the input in constant time.
class phrase_table {
 public:
  /// The depth of a phrase that no suffix tells apart from an older one.
  static constexpr u32 no_depth = std::numeric_limits<u32>::max();

  /// The frame starts at position `start` of the window.
  phrase_table(memory_account& account, const text_window& window, u64 start);

  [[nodiscard]] const phrase_store& store() const { return store_; }
  [[nodiscard]] phrase_id size() const { return store_.size(); }
  /// Where a phrase ends in the stream.
  [[nodiscard]] u64 position(phrase_id id) const { return start_ + store_.end(id); }

  /// The length of the shortest suffix that no older phrase end has.
  [[nodiscard]] u64 depth(phrase_id id) const {
    const u64 own = depths_[id];
    return own < large_depth ? own : own == large_depth ? find_large_depth(id) : no_depth;
  }
  void set_depth(phrase_id id, u64 depth);
  /// After this, `count` depths can be set without an allocation.
  void make_room(u64 count) { large_depths_.make_room(count); }
  /// Starts to fetch what it takes to compare `length` bytes before a phrase's end.
  void prefetch_phrase(phrase_id id, u64 length) const {
    store_.prefetch_record(id);
    prefetch(&depths_[id]);
    if (length > store_.tail_size()) prefixes_.fetch(id);
    // The record says where the tail is. A guess fetches it one cache miss sooner.
    const u64 low = tail_marks_[id / mark_interval];
    const u64 high = tail_marks_[id / mark_interval + 1];
    const u8* guess = store_.tail(0) + mark_unit * low +
                      mark_unit * (high - low) * (id % mark_interval) / mark_interval;
    prefetch(guess - cache_line + 8);
    prefetch(guess + 8);
  }

  void append(const frame_phrase& next);
  /// From now on, phrases take less memory, with tails of `tail_size` bytes.
  void turn_lean(u64 tail_size);

  /// Says where the next phrase starts.
  /// With `distrust`, whatever fingerprints call equal is also compared byte for byte.
  void begin_search(u64 start, bool distrust) {
    search_start_ = start;
    distrust_ = distrust;
    misfit_ = {};
    fit_ = {};
  }

  /// Whether the `length` bytes before position `end` are those before the end of phrase `id`.
  /// "No" is certain; "yes" rests on fingerprints beyond the length of a tail.
  [[nodiscard]] bool ends_with(phrase_id id, u64 end, u64 length) {
    const u64 near = std::min(length, store_.tail_size());
    return matching_bytes_before(store_.tail(id), window_.at(end), near) == near &&
           length <= store_.end(id) && (length == near || ends_with_long(id, end, length));
  }

  /// Extends a match over the whole phrases that follow its source, up to position `last`.
  [[nodiscard]] match leap(match from, u64 last) const;

  /// Follows a match's sources, one byte back each, to where its last bytes stood in a phrase of at
  /// most `short_length` bytes. Takes at most that many steps.
  [[nodiscard]] match origin(match from, u64 short_length) const {
    for (u64 i = 0; i < short_length && store_.length(from.source) > short_length; ++i) {
      from = {from.end - 1, store_.source(from.source)};
    }
    return from;
  }

 private:
  /// In place of a depth: it is in `large_depths_`, or there is none.
  static constexpr u16 large_depth = 0xFFFE;
  static constexpr u16 unset_depth = 0xFFFF;

  struct depth_slot {
    phrase_id id;
    u32 depth;
    [[nodiscard]] bool empty() const { return id == 0; }
    [[nodiscard]] u32 hash() const { return static_cast<u32>(mix(id, golden)); }
  };

  static constexpr u64 mark_interval = 32;
  static constexpr u64 mark_unit = 4;

  /// The input differs from the text `shift` bytes earlier, between the search's start and
  /// `before`. Neighbouring ends of one old version all fail for the same reason, which this
  /// remembers.
  struct misfit {
    u64 shift = 0;
    u64 before = 0;
  };

  [[nodiscard]] u64 find_large_depth(phrase_id id) const;
  [[nodiscard]] bool ends_with_long(phrase_id id, u64 end, u64 length);
  [[nodiscard]] bool fingerprints_agree(phrase_id id, u64 end, u64 length) const;
  /// Whether the phrases after `before`, up to `last`, are the input that ends at `end`.
  [[nodiscard]] bool phrases_equal(phrase_id before, phrase_id last, u64 end) const;

  const text_window& window_;
  u64 start_;
  phrase_store store_;
  end_prefixes prefixes_;
  page_array<u16> depths_;
  probe_table<depth_slot> large_depths_;
  page_array<u32> tail_marks_;  // Where the tail of every `mark_interval`th phrase is.
  u64 search_start_ = 0;
  misfit misfit_;
  match fit_{};  // The last that agreed from the search's start. Sources often lead to it.
  bool distrust_ = false;
};

}  // namespace lzend::detail
