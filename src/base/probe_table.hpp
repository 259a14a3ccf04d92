#pragma once

#include <span>
#include <vector>

#include "base/page_array.hpp"
#include "base/stopping.hpp"

namespace lzend::detail {

/// A hash table with linear probing that may hold equal keys. A search starts at the beginning of a
/// cache line and most end in it. Slots lie in the order of their hashes, so growth moves them in
/// place, in one sweep, and never needs two copies of the table.
///
/// `Slot` has `empty()`, true when all its bytes are zero, and a 32-bit `hash()`.
template <class Slot>
class probe_table {
 public:
  static constexpr u64 line_slots = cache_line / sizeof(Slot);
  static_assert(cache_line % sizeof(Slot) == 0);

  probe_table(memory_account& account, u64 initial_slots)
      : slots_(account), lines_(divide_up(initial_slots, line_slots)) {
    slots_.grow(lines_ * line_slots);
  }

  [[nodiscard]] u64 home(u32 hash) const { return (hash * lines_ >> 32) * line_slots; }
  [[nodiscard]] u64 after(u64 index, u64 step = 1) const {
    return index + step == lines_ * line_slots ? 0 : index + step;
  }
  Slot& operator[](u64 index) { return slots_[index]; }
  const Slot& operator[](u64 index) const { return slots_[index]; }
  void prefetch_home(u32 hash) const { prefetch(&slots_[home(hash)]); }
  [[nodiscard]] std::span<Slot> slots() { return {slots_.data(), lines_ * line_slots}; }

  /// The index of the first slot from the home of `hash` on that `accept` takes, or of an empty
  /// one.
  template <class Accept>
  [[nodiscard]] u64 find(u32 hash, Accept accept) const {
    u64 index = home(hash);
    while (!slots_[index].empty() && !accept(slots_[index])) index = after(index);
    return index;
  }

  /// Fills the empty slot at which a `find` ended.
  void fill(u64 index, const Slot& slot) {
    slots_[index] = slot;
    ++count_;
  }
  void insert(const Slot& slot) { fill(free_slot(slot), slot); }

  void erase(u64 index) {
    slots_[index] = {};
    --count_;
    for (index = after(index); !slots_[index].empty(); index = after(index)) {
      const Slot moved = slots_[index];
      slots_[index] = {};
      slots_[free_slot(moved)] = moved;
    }
  }

  /// Grows if `extra` more slots would fill the table beyond 12 sixteenths, or a large one
  /// beyond 13.
  void make_room(u64 extra) {
    while ((count_ + extra) * 16 > lines_ * line_slots * (is_large() ? 13 : 12)) grow();
  }

 private:
  /// Up to this size the table doubles. Beyond it, spare slots cost more than extra sweeps.
  static constexpr u64 doubling_bytes = 32 * mebibyte;

  [[nodiscard]] bool is_large() const { return lines_ * cache_line >= doubling_bytes; }
  [[nodiscard]] u64 free_slot(const Slot& slot) const {
    return find(slot.hash(), [](const Slot&) { return false; });
  }

  void grow() {
    const u64 old_slots = lines_ * line_slots;
    slots_.grow(old_slots + (is_large() ? old_slots / 6 : old_slots));
    lines_ = slots_.capacity() / line_slots;
    const u64 new_slots = lines_ * line_slots;
    std::vector<Slot> late;  // Those whose new place is in the part that has not been swept yet.
    for (u64 from = old_slots; from-- > 0;) {
      check_stop_at(from);
      const Slot moved = slots_[from];
      if (moved.empty()) continue;
      slots_[from] = {};
      const u64 first = home(moved.hash());
      u64 to = first;
      while (to < new_slots && !slots_[to].empty()) ++to;
      if (first < from || to == new_slots) {
        late.push_back(moved);
      } else {
        slots_[to] = moved;
      }
    }
    for (const Slot& moved : late) slots_[free_slot(moved)] = moved;
  }

  page_array<Slot> slots_;
  u64 lines_;
  u64 count_ = 0;
};

}  // namespace lzend::detail
