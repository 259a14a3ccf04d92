#pragma once

#include <optional>

#include "base/content_hash.hpp"
#include "expand/sequence_store.hpp"
#include "expand/sequence_walk.hpp"
#include "expand/text_ring.hpp"
#include "format/v2/group.hpp"

namespace lzend::detail {

/// Spells the text of one frame of version 2, a group at a time, and compares its hashes.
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

  /// The group is the block at `offset`. The last one has been spelled.
  void begin_group(v2::group next, u64 offset);
  [[nodiscard]] bool has_text() const {
    return done_ < outer_size_ || checked_ < group_.checks.size();
  }
  /// Writes some of the group's text, and returns how much. A wrong hash throws in a call of its
  /// own, after the text before it.
  u64 spell(std::span<u8> out);
  void expect_checked(u64 offset) const;

 private:
  void expand(u64 until);

  sequence_store store_;
  std::optional<text_ring> ring_;
  u64 widest_ring_ = 0;
  std::vector<text_stretch> stack_;
  u64 at_ = 0;  // The sequence at the ring's end.
  content_hash hash_;
  bool unchecked_ = false;

  v2::group group_;
  u64 offset_ = 0;
  u64 inner_start_ = 0;
  u64 outer_size_ = 0;
  u64 done_ = 0;
  u64 checked_ = 0;
};

}  // namespace lzend::detail
