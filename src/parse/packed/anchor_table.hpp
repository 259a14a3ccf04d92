#pragma once

#include <vector>

#include "base/page_array.hpp"
#include "parse/packed/kernels.hpp"

namespace lzend::detail {

/// A position whose `gram` bytes are looked up. Equal text has its anchors at the same places.
struct anchor {
  static constexpr u64 gram = 32;
  /// In most text, there is about one in so many positions.
  static constexpr u64 usual_spacing = 16;

  u64 position;
  u64 hash;

  static anchor at(u64 position, const u8* text) {
    const u64 front = mix(load_word(text) ^ golden, load_word(text + 8) - golden);
    const u64 back = mix(load_word(text + 16) + golden, load_word(text + 24) ^ ~golden);
    return {position, mix(front + std::rotl(back, 32), golden)};
  }
};

class anchor_table;

/// Appends the anchors among `count` positions from `position` on, which lies at `text`. About
/// `density` in 256 are anchors. It reads up to `anchor_overread` bytes beyond those positions.
/// The slots in `next_stop` are fetched meanwhile.
void find_anchors(const packed_kernels& loops, const u8* text, u64 position, u64 count, u8 density,
                  std::vector<anchor>& found, const anchor_table* next_stop = nullptr);
inline constexpr u64 anchor_overread = 72;

/// For the hash of a gram, the newest position that had it. It may forget, and may be wrong.
class anchor_table {
 public:
  anchor_table() { slots_.grow(size_); }

  [[nodiscard]] u64 bytes() const { return size_ * sizeof(u64); }
  void warm_pages(stage_clock& clock) { slots_.warm_pages(clock); }
  void prefetch_slot(const anchor& next) const { prefetch(&slots_[next.hash & (size_ - 1)]); }

  /// Enters an anchor, and returns the position that it displaces, or `none`.
  u64 exchange(const anchor& next) {
    u64& slot = slots_[next.hash & (size_ - 1)];
    const u64 old = slot;
    slot = (next.hash >> first_bits) << position_bits | (next.position + 1);
    filled_ += old == 0 ? 1 : 0;
    return (old ^ slot) >> position_bits == 0 ? (old & (bit(position_bits) - 1)) - 1 : none;
  }
  static constexpr u64 none = ~u64{0};

  /// Whether it forgets enough to be worth doubling.
  [[nodiscard]] bool crowded() const { return filled_ > crowded_at_; }
  void double_size();
  /// Halves or doubles it, to the largest size within `most` bytes.
  void fit(u64 most);

 private:
  /// A slot holds a position, and above it the bits of the hash that follow the first table's
  /// index. They tell where it goes when the table doubles, and weed out other grams.
  static constexpr u64 position_bits = 40;
  static constexpr u64 first_bits = 13;

  memory_account account_{no_budget};
  page_array<u64> slots_{account_};
  u64 size_ = bit(first_bits);
  u64 filled_ = 0;
  u64 crowded_at_ = size_ / 8;
};

}  // namespace lzend::detail
