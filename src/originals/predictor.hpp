// Predictor 1 of lzend(5): the search of zlib and GNU gzip, as a function of the text and of the
// tokens so far. What it predicts is part of the format, and must never change.
//
// Positions whose next bytes have one hash are chained, from the nearest back. A search follows the
// chain for a limited number of steps, and takes the nearest of the longest copies.
//
// Most of those steps lead to short copies. So a second chain links the positions that agree in
// more bytes, and each position knows its rank in the first. That finds the same long copy sooner.
#pragma once

#include <vector>

#include "originals/stretch.hpp"

namespace lzend::detail::deflate {

/// The values are those of the format.
enum class hash_kind : u8 { shifted, crc_of_three, crc_of_four, multiplied };

/// How a writer has searched. The first values are those of zlib's usual level.
struct search_rules {
  static constexpr u32 fewest_bits = 8;
  static constexpr u32 most_bits = 16;
  static constexpr u32 longest_chain = 4096;
  /// zlib keeps this much of its window for the text to come.
  static constexpr u32 lookahead = 262;

  /// Whether a copy gives way to a longer one that starts a byte later.
  bool is_lazy = true;
  /// If so, only one that is shorter than this does. Otherwise, the positions within a copy that is
  /// longer than this are left out of the chains.
  u32 threshold = 16;
  u32 chain = 128;
  /// With a copy of this length at hand, a search takes a quarter of the steps.
  u32 good = 8;
  /// One of this length ends it.
  u32 nice = 128;
  /// A shorter one is dropped.
  u32 least = shortest_copy;
  /// The largest distance for a copy of three bytes, and for any.
  u32 short_reach = 4096;
  u32 reach = window - lookahead;
  hash_kind hash = hash_kind::shifted;
  u32 bits = 15;
  /// How many steps of a chain a miss may refer to.
  u32 choices = 32;

  [[nodiscard]] bool skips() const { return !is_lazy && threshold < longest_copy; }
  /// A rehearsal gives no bytes, so it must be quick.
  [[nodiscard]] bool may_rehearse() const { return skips() && chain <= 32; }
  bool operator==(const search_rules&) const = default;
};

class predictor {
 public:
  static constexpr u64 memory = 800 * kibibyte;
  /// So many positions before a flush have no hash yet. zlib enters them when more text comes.
  static constexpr u32 entered_late = 2;

  /// It knows `text` from `first` on, and stands at `position`.
  void start(const search_rules& rules, const stretch& source, u32 first, u32 position);
  /// Takes its own predictions for true, up to `end`. Which positions a writer has left out depends
  /// on its earlier tokens, and this comes to agree with it.
  void rehearse(u32 end);

  [[nodiscard]] u32 position() const { return at_; }
  /// The writer has seen the text up to `end`.
  token predict(u32 end);
  /// Comes with the true token.
  void advance(token actual) {
    if (skips_ && actual.length > rules_.threshold && actual.is_copy()) {
      enter_until(at_ + 1);
      entered_ = skipped_until_ = at_ + actual.length;
    }
    at_ += actual.length;
  }
  /// Comes after the tokens of each part.
  void end_part(u32 text_end, block_end how);

  /// After `predict`: passes on each copy of the chain that is longer than all nearer ones, until
  /// `take` returns false.
  template <class Take>
  void visit_choices(u32 end, Take take) const {
    const u32 farthest = std::min(window, at_ - std::min(at_, floor_));
    u32 best = shortest_copy - 1;
    u32 distance = links_[at_ % ring];
    for (u32 steps = rules_.choices; steps != 0 && distance <= farthest; --steps) {
      if (const u32 length = length_at(distance, end); length > best) {
        if (!take(copy_of(best = length, distance))) return;
      }
      distance += links_[(at_ - distance) % ring];
    }
  }
  /// The longest copy from this far back.
  [[nodiscard]] u32 length_at(u32 distance, u32 end) const {
    return shared_bytes(text_ + at_, distance, std::min(longest_copy, end - at_));
  }

 private:
  /// It holds the window, and the positions that are entered ahead.
  static constexpr u32 ring = 2 * window;

  static u32 shared_bytes(const u8* here, u32 distance, u32 most) {
    for (u32 done = 0; done < most; done += sizeof(u64)) {
      if (const u64 difference = load_word(here + done) ^ load_word(here - distance + done))
        return std::min(most, done + static_cast<u32>(std::countr_zero(difference)) / 8);
    }
    return most;
  }

  void clear_chains();
  void enter_until(u32 end);
  template <hash_kind Kind>
  void enter(u32 end);
  token search(u32 at, u32 best, u32 end);

  search_rules rules_;
  bool skips_ = false;
  bool has_long_chains_ = false;
  const u8* text_ = nullptr;
  u32 size_ = 0;
  u32 first_ = 0;
  u32 floor_ = 0;  // No copy is predicted from before here.
  u32 at_ = 0;
  u32 entered_ = 0;
  u32 skipped_until_ = 0;
  u32 next_refill_ = 0;
  u32 pending_at_ = 0;
  token pending_;

  // A head is the last position with its hash, plus `ring`. A link is the distance to the one
  // before, or else beyond the window.
  std::vector<u32> heads_;
  std::vector<u16> links_;
  std::vector<u32> long_heads_;
  std::vector<u16> long_links_;
  /// How many positions come before each in its first chain, as far as 16 bits count.
  std::vector<u16> ranks_;
};

}  // namespace lzend::detail::deflate
