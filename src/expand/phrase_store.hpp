#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/page_array.hpp"
#include "expand/range_walk.hpp"

namespace lzend::detail {

/// The phrases of one frame, in a form from which any part of the text can be read quickly.
///
/// Beside each phrase's end and source it keeps its last `tail_size()` bytes, or all if it is
/// shorter. The tails lie back to back, so the `tail_size()` bytes before any phrase end are
/// contiguous, and so is any series of short phrases.
class phrase_store {
 public:
  static constexpr u64 full_tail = 64;
  static constexpr u64 record_size = 16;
  static constexpr u64 most_phrases = bit(30) - 1;
  static constexpr u64 most_tail_bytes = bit(34) - 1;
  static constexpr u64 most_text = bit(44) - 1;

  /// The budget that a store needs for records and tails of `bytes`, spare capacity included.
  static constexpr u64 budget_for(u64 bytes) {
    return bytes + bytes / 16 + 2 * std::min(bytes + kibibyte, 2 * page_block::huge_page);
  }

  explicit phrase_store(memory_account& account);

  [[nodiscard]] u64 tail_size() const { return tail_size_; }
  /// From now on, phrases take less memory, and more steps to read.
  void shorten_tails(u64 size) { tail_size_ = std::min(tail_size_, size); }

  [[nodiscard]] phrase_id size() const { return size_; }
  [[nodiscard]] u64 text_size() const { return end(size_); }
  [[nodiscard]] u64 bytes() const { return size_ * record_size + records_[size_].tail; }

  [[nodiscard]] u64 end(phrase_id id) const { return records_[id].end; }
  [[nodiscard]] u64 length(phrase_id id) const { return end(id) - end(id - 1); }
  [[nodiscard]] phrase_id source(phrase_id id) const { return records_[id].source; }
  [[nodiscard]] u8 byte(phrase_id id) const { return tail(id)[-1]; }
  [[nodiscard]] frame_phrase at(phrase_id id) const { return {length(id), source(id), byte(id)}; }
  /// Points past the phrase's last byte. Zeros stand in for bytes before the start of the text.
  [[nodiscard]] const u8* tail(phrase_id id) const {
    return tails_.data() + padding + records_[id].tail;
  }
  void prefetch_record(phrase_id id) const { prefetch(&records_[id]); }
  void prefetch_tail(phrase_id id, u64 bytes = full_tail) const {
    prefetch(tail(id) - 1);
    prefetch(tail(id) - std::min(bytes, tail_size_));
  }

  /// The first phrase up to `upper` that ends after `position`. Quickest if that is near `upper`.
  [[nodiscard]] phrase_id covering(u64 position, phrase_id upper) const;

  /// Whether a phrase from outside can be appended: its source exists and is long enough.
  [[nodiscard]] bool is_possible(const frame_phrase& next) const {
    return next.source <= size_ && next.length - 1 <= end(next.source);
  }
  /// Whether the store's fields are wide enough for one more phrase of this length.
  [[nodiscard]] bool has_room(u64 length) const {
    return size_ < most_phrases && length <= most_text - text_size() &&
           records_[size_].tail + full_tail <= most_tail_bytes;
  }

  /// Throws `over_budget` if there is no room.
  void append(const frame_phrase& next);
  /// Appends phrases from outside up to the first that is impossible, and returns how many.
  u64 append_checked(std::span<const frame_phrase> phrases);
  void truncate(phrase_id size) { size_ = size; }

  /// Fills `out` with the text that starts at `offset`.
  void read(u64 offset, std::span<u8> out) const;

  /// Whether the `length` bytes before `text_end` are those before the end of phrase `id`.
  [[nodiscard]] bool ends_with(phrase_id id, const u8* text_end, u64 length) const;

  /// How many bytes before `text_end` equal those before the end of phrase `id`, up to `most`.
  /// Reads up to 7 bytes further back.
  [[nodiscard]] u64 common_suffix(phrase_id id, const u8* text_end, u64 most) const;

 private:
  static constexpr u64 padding = 2 * full_tail;

  struct record {
    u64 end : 44;
    /// The last `chained_phrases` phrases up to this one are short, and have `chained_bytes`
    /// together.
    u64 chained_phrases : 8;
    u64 chained_bytes : 12;
    u64 tail : 34;
    u64 source : 30;
  };
  static_assert(sizeof(record) == record_size);

  template <class Visit>
  bool step(stretch& task, std::vector<stretch>& tasks, Visit visit) const;
  template <class Skip, class Visit>
  bool walk_in_order(std::vector<stretch>& tasks, Skip skip, Visit visit) const;
  template <class Skip, class Visit>
  bool walk_in_any_order(std::vector<stretch>& tasks, Skip skip, Visit visit) const;
  template <class Visit>
  bool walk(std::vector<stretch>& tasks, std::span<const u8> text, std::optional<u64> offset,
            Visit visit) const;

  page_array<record> records_;
  page_array<u8> tails_;
  u64 tail_size_ = full_tail;
  phrase_id size_ = 0;
};

}  // namespace lzend::detail
