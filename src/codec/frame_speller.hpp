#pragma once

#include <deque>
#include <optional>

#include "base/content_hash.hpp"
#include "codec/spooled_text.hpp"
#include "expand/sequence_walk.hpp"
#include "expand/text_ring.hpp"

namespace lzend::detail {

/// Spells the text of one packed frame, a group at a time, and compares its hashes. It holds the
/// frame in a store, or else in a spool.
class frame_speller {
 public:
  /// It spells no more than this at once.
  static constexpr u64 piece = 256 * kibibyte;

  /// One of these two is null.
  [[nodiscard]] sequence_store* store() { return store_.get(); }
  [[nodiscard]] spooled_text* spool() { return spool_.get(); }
  /// Moves the frame so far, which is `blocks`, out of memory.
  void move_to(std::unique_ptr<spooled_text> spool, std::span<const block_entry> blocks);
  /// Of the inner text so far.
  [[nodiscard]] u64 size() const { return store_ ? store_->text_size() : spool_->size(); }

  /// The ring only spares work, so it may shrink at any time. It is at least two pieces.
  void limit_ring(u64 size) {
    widest_ring_ = size;
    if (ring_ && ring_->size() <= size) return;
    ring_.emplace(std::min(size, text_ring::usual_size), ring_ ? ring_->end() : this->size());
  }

  /// Says that its store or its spool has been given another past, none of which is to be spelled.
  /// In memory, `limit_ring` must follow.
  void restart();

  /// `from` is the block that `next` was read from.
  void add_group(const block& from, sequence_group next);
  /// A group waits if it has a turned stretch that shows the inner text of later ones. Groups in a
  /// spool also wait for `release`.
  [[nodiscard]] bool has_text() const {
    return !groups_.empty() && groups_.front().inner_reach <= released_;
  }
  /// Whether the groups that wait for that make a batch, in this budget.
  [[nodiscard]] bool has_batch(u64 budget) const;
  /// Lets the text so far be spelled. Returns whether there is any.
  bool release();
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
  void expand_from_spool(u64 until);
  void fetch(u64 from, std::span<u8> out);

  std::unique_ptr<sequence_store> store_ = std::make_unique<sequence_store>();
  std::unique_ptr<spooled_text> spool_;
  u64 released_ = 0;
  u64 waiting_memory_ = 0;  // Of the groups that have come since then.
  std::optional<text_ring> ring_;
  u64 widest_ring_ = 0;
  std::vector<text_stretch> stack_;
  u64 at_ = 0;  // The sequence at the ring's end.

  content_hash hash_;
  bool unchecked_ = false;
  std::deque<waiting_group> groups_;
};

}  // namespace lzend::detail
