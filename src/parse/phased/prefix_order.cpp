#include "parse/phased/prefix_order.hpp"

#include <divsufsort.h>

#include <limits>
#include <new>

#include "base/stopping.hpp"

namespace lzend::detail {
namespace {

constexpr u64 look_ahead_steps = 32;

}  // namespace

void prefix_order::reserve(u64 size) {
  reversed_.grow(size + sizeof(u64));
  prefixes_.grow(size + look_ahead_steps);
  ranks_.grow(size + 1 + look_ahead_steps);
  common_.grow(size);
  const u64 blocks = size / block + 1;
  minima_.grow(blocks * (floor_log2(blocks) + 1));
}

void prefix_order::build(std::span<const u8> text) {
  size_ = text.size();
  std::reverse_copy(text.begin(), text.end(), reversed_.data());
  if (divsufsort(reversed_.data(), reinterpret_cast<saidx_t*>(prefixes_.data()),
                 static_cast<saidx_t>(size_)) != 0) {
    throw std::bad_alloc();
  }
  check_stop();
  compute_common();
  check_stop();
  tabulate_minima();
}

// Karkkainen, Manzini and Puglisi's method: in text order, a common prefix shrinks by at most one
// from each suffix to the next. `ranks_` holds its intermediate arrays, indexed by prefix.
void prefix_order::compute_common() {
  const u8* text = reversed_.data();
  u32* scratch = ranks_.data();
  const auto later = [&](u64 rank) { return prefix(std::min(rank + look_ahead_steps, size_ - 1)); };
  for (u64 rank = 0; rank < size_; ++rank) {
    prefetch(&scratch[later(rank)]);
    scratch[prefix(rank)] = rank == 0 ? static_cast<u32>(size_) : prefixes_[rank - 1];
  }
  u64 common = 0;
  for (u64 start = 0; start < size_; ++start) {
    u32& entry = scratch[size_ - start];
    const u64 most = size_ - std::max<u64>(start, entry);
    while (common < most && text[start + common] == text[entry + common]) ++common;
    common = std::min(common, most);
    entry = static_cast<u32>(common);
    common -= common != 0 ? 1 : 0;
  }
  for (u64 rank = 0; rank < size_; ++rank) {
    prefetch(&scratch[later(rank)]);
    common_[rank] = scratch[prefix(rank)];
    ranks_[prefix(rank)] = static_cast<u32>(rank);
  }
}

u32 prefix_order::scan(u64 from, u64 to) const {
  u32 least = std::numeric_limits<u32>::max();
  for (u64 rank = from; rank < to; ++rank) least = std::min(least, common_[rank]);
  return least;
}

void prefix_order::tabulate_minima() {
  blocks_ = size_ / block;
  u32* row = minima_.data();
  for (u64 i = 0; i < blocks_; ++i) row[i] = scan(i * block, (i + 1) * block);
  for (u64 width = 1; 2 * width <= blocks_; width *= 2, row += blocks_) {
    for (u64 i = 0; i + 2 * width <= blocks_; ++i) {
      row[blocks_ + i] = std::min(row[i], row[i + width]);
    }
  }
}

u64 prefix_order::common_suffix(u64 a, u64 b) const {
  const u64 from = std::min(a, b) + 1;
  const u64 to = std::max(a, b) + 1;
  const u64 first = divide_up(from, block);
  const u64 last = to / block;
  if (first >= last) return scan(from, to);
  const u64 level = floor_log2(last - first);
  const u32* row = &minima_[level * blocks_];
  return std::min(
      {scan(from, first * block), scan(last * block, to), row[first], row[last - bit(level)]});
}

}  // namespace lzend::detail
