// Arrays that grow without copying, on huge pages, against a memory budget.
#pragma once

#include <algorithm>
#include <exception>
#include <memory>
#include <type_traits>

#include "base/bits.hpp"

namespace lzend::detail {

class page_warmer;
class stage_clock;

/// Thrown before an allocation that would pass the budget, or a table that would pass its largest
/// size. It never leaves the library: a parser ends the frame, and a reader refuses.
struct over_budget : std::exception {};

/// For an account that only counts.
inline constexpr u64 no_budget = bit(62);

/// Counts address space rather than touched pages, so that it also bounds what `ulimit -v` sees,
/// and so that the same work reaches the budget at the same point on every machine.
class memory_account {
 public:
  explicit memory_account(u64 budget) : budget_(budget) {}

  void take(u64 bytes) {
    if (used_ + bytes > budget_) throw over_budget();
    used_ += bytes;
  }
  void give_back(u64 bytes) { used_ -= bytes; }
  void set_budget(u64 bytes) { budget_ = bytes; }

  [[nodiscard]] u64 budget() const { return budget_; }
  [[nodiscard]] u64 used() const { return used_; }

 private:
  u64 budget_;
  u64 used_ = 0;
};

/// False under a limit on the address space, where the budget has no room for a second range while
/// a block is aligned or moved.
bool has_spare_addresses();

/// Zero-filled memory, aligned to a cache line.
class page_block {
 public:
  static constexpr u64 huge_page = 2 * mebibyte;

  explicit page_block(memory_account& account);
  page_block(const page_block&) = delete;
  page_block& operator=(const page_block&) = delete;
  ~page_block();

  /// From now on, a large block gets the pages that it grows by from a `page_warmer`.
  void warm_pages(stage_clock& clock);

  /// What a block for `bytes` takes.
  static u64 size_for(u64 bytes);

  /// Grows to at least `bytes`, keeping the content. The address may change.
  void grow(u64 bytes);
  /// Grows or shrinks to `bytes`, and wastes no part of a huge page. It keeps the content as far as
  /// that reaches, and the address may change.
  void fit(u64 bytes);
  /// The most that it then takes.
  static u64 fitted_size(u64 bytes);
  void release();

  [[nodiscard]] void* data() const { return data_; }
  [[nodiscard]] u64 size() const { return size_; }

 private:
  void enlarge(u64 bytes);
  void stop_warming();
  void warm_from(u64 offset);

  memory_account& account_;
  std::unique_ptr<page_warmer> warmer_;
  void* data_ = nullptr;
  u64 size_ = 0;
};

template <class T>
class page_array {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  explicit page_array(memory_account& account) : block_(account) {}

  /// Makes room for `count` elements, keeping the content.
  void grow(u64 count) { block_.grow(count * sizeof(T)); }

  /// Like `grow`, with enough to spare that appending takes constant time on average. Large arrays
  /// move by remapping, which is cheap enough for small steps that waste little of the budget.
  void make_room(u64 count) {
    if (count * sizeof(T) <= block_.size()) return;
    const u64 spare = std::max(std::min(block_.size(), page_block::huge_page), block_.size() / 16);
    block_.grow(std::max<u64>(count * sizeof(T), block_.size() + spare));
  }

  /// Lets a large array grow a little before it has to, so that its new pages are warm by then. It
  /// leaves no more to spare than `make_room` does.
  void grow_ahead(u64 count) {
    const u64 lead = block_.size() / 40;
    if (block_.size() >= 4 * page_block::huge_page && count * sizeof(T) + lead > block_.size())
      block_.grow(block_.size() + lead);
  }
  void warm_pages(stage_clock& clock) { block_.warm_pages(clock); }

  /// As `page_block::fit`.
  void fit(u64 count) { block_.fit(count * sizeof(T)); }

  /// Replaces the content by `count` zeros.
  void reset(u64 count) {
    block_.release();
    grow(count);
  }

  [[nodiscard]] u64 capacity() const { return block_.size() / sizeof(T); }
  [[nodiscard]] T* data() { return static_cast<T*>(block_.data()); }
  [[nodiscard]] const T* data() const { return static_cast<const T*>(block_.data()); }
  T& operator[](u64 index) { return data()[index]; }
  const T& operator[](u64 index) const { return data()[index]; }

 private:
  page_block block_;
};

}  // namespace lzend::detail
