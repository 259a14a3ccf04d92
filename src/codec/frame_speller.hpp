#pragma once

#include <deque>
#include <optional>

#include "base/content_hash.hpp"
#include "expand/sequence_walk.hpp"
#include "expand/text_ring.hpp"
#include "format/packed.hpp"

namespace lzend::detail {

/// Spells the text of one packed frame, a group at a time, and compares its hashes.
class frame_speller {
 public:
  /// It spells no more than this at once.
  static constexpr u64 piece = 256 * kibibyte;

  [[nodiscard]] sequence_store& store() { return store_; }

  /// The ring only spares work, so it may shrink at any time. It is at least two pieces.
  void limit_ring(u64 size) {
    widest_ring_ = size;
    if (ring_ && ring_->size() <= size) return;
    ring_.emplace(std::min(size, text_ring::usual_size), ring_ ? ring_->end() : 0);
  }

  /// The group is the block at `offset`.
  void add_group(sequence_group next, u64 offset);
  /// A group waits if it has a turned stretch that shows the inner text of later ones.
  [[nodiscard]] bool has_text() const {
    return !groups_.empty() && groups_.front().inner_reach <= store_.text_size();
  }
  /// Writes some text, and returns how much. A wrong hash throws in a call of its own, after the
  /// text before it.
  u64 spell(std::span<u8> out);

  /// At the frame's end, which is the block at `offset`.
  void expect_checked(u64 offset) const;

 private:
  struct waiting_group {
    text_layout layout;
    std::vector<text_check> checks;
    u64 offset;
    u64 inner_start;
    u64 inner_reach;
    u64 outer_size;
    u64 done = 0;
    u64 checked = 0;
  };

  void expand(u64 until);
  void fetch(u64 from, std::span<u8> out);

  sequence_store store_;
  std::optional<text_ring> ring_;
  u64 widest_ring_ = 0;
  std::vector<text_stretch> stack_;
  u64 at_ = 0;  // The sequence at the ring's end.

  content_hash hash_;
  bool unchecked_ = false;
  std::deque<waiting_group> groups_;
};

}  // namespace lzend::detail
