#include "parse/packed/anchor_table.hpp"

#include "base/stopping.hpp"

namespace lzend::detail {
namespace {

/// So many positions in a row always have an anchor, unless the anchors have been thinned.
constexpr u64 widest_gap = 256;

/// For text with a short period, which may have no anchors. It picks the same phase each time.
u64 least_hashed(const u8* text) {
  u64 least = ~u64{0};
  for (u64 i = 0; i < widest_gap; ++i) {
    least = std::min(least, (load_word(text + i) * golden & ~(widest_gap - 1)) | i);
  }
  return least % widest_gap;
}

}  // namespace

void find_anchors(const packed_kernels& loops, const u8* text, u64 position, u64 count, u8 density,
                  std::vector<anchor>& found, const anchor_table* next_stop) {
  const auto add = [&](u64 i) {
    const anchor next = anchor::at(position + i, text + i);
    if (next_stop != nullptr) next_stop->prefetch_slot(next);
    found.push_back(next);
  };
  u64 gap = 0;
  for (u64 done = 0; done < count; done += 64) {
    u64 mask = loops.anchors(text + done, density);
    mask &= ~(mask << 1);  // Or a run of one byte could be nothing but anchors.
    if (count - done < 64) mask &= bit(count - done) - 1;
    gap = mask == 0 ? gap + std::min<u64>(count - done, 64) : 0;
    for (; mask != 0; mask &= mask - 1) add(done + static_cast<u64>(std::countr_zero(mask)));
    if (gap == widest_gap && density * anchor::usual_spacing >= 256) {
      const u64 first = done + 64 - widest_gap;
      add(first + least_hashed(text + first));
      gap = 0;
    }
  }
}

// What a table forgets is lost to all the larger ones, so it stays sparse while that is cheap.
void anchor_table::double_size() {
  const u64 telling_bit = position_bits + floor_log2(size_) - first_bits;
  crowded_at_ = no_budget;
  if (telling_bit + 1 == 64) return;
  slots_.grow(2 * size_);
  for (u64 i = 0; i < size_; ++i) {
    check_stop_at(i);
    const u64 moved = (slots_[i] >> telling_bit & 1) != 0 ? slots_[i] : 0;
    slots_[size_ + i] = moved;
    slots_[i] ^= moved;
  }
  size_ *= 2;
  crowded_at_ = size_ / 8 * (bytes() < 32 * mebibyte ? 1 : bytes() < 128 * mebibyte ? 3 : 5);
}

void anchor_table::fit(u64 most) {
  const auto position = [](u64 slot) { return slot & (bit(position_bits) - 1); };
  for (u64 before = 0; 2 * bytes() <= most && before != size_; double_size()) before = size_;
  while (bytes() > most && size_ > bit(first_bits)) {
    size_ /= 2;
    for (u64 i = 0; i < size_; ++i) {
      check_stop_at(i);
      if (position(slots_[size_ + i]) > position(slots_[i])) slots_[i] = slots_[size_ + i];
    }
  }
  slots_.fit(size_);
  crowded_at_ = no_budget;
}

}  // namespace lzend::detail
