#pragma once

#include "expand/frame_cache.hpp"
#include "parse/packed/epochs.hpp"
#include "parse/packed/guides.hpp"
#include "parse/packed/placer.hpp"
#include "parse/packed/sparse_table.hpp"

namespace lzend::detail {

/// What a parser has more once its frame has outgrown memory: a sample of all its anchors, and the
/// rules for which candidates are tried, and which of those may fetch blocks.
class far_search {
 public:
  /// `text` reads through `cache`, and is told whether the comparisons that follow may fetch.
  far_search(frame_cache& cache, frame_text& text, u64 table_bytes)
      : cache_(cache), text_(text), table_(table_bytes) {}

  [[nodiscard]] sparse_table& table() { return table_; }

  /// A short text cannot need many blocks. It has no epochs, and each anchor gives a guide.
  void expect_short_text() { is_short_ = true; }

  /// Comes before `size` more bytes are parsed, from `position` on.
  void begin_chunk(u64 position, u64 size) {
    cache_.earn(credit_a_byte * size);
    if (!is_short_)
      epochs_.move_on(position, cache_.weight(), cache_.page_memory(), cache_.take_refusal());
  }

  /// Enters an anchor, for which the dense table has given `old`. Returns the earlier position that
  /// is to be tried for it, or `anchor_table::none`.
  u64 choose(const anchor& next, u64 old) {
    if (const u64 sampled = table_.exchange(next); old >= next.position) old = sampled;
    if (old >= next.position || old < epochs_.floor()) return anchor_table::none;
    const u64 distance = next.position - old;
    if (is_short_) guides_.add(next.position, distance);
    guides_.hear(next.position, distance, table_.spacing());
    return trust_if_guide(next.position, distance) || epochs_.admits(old) ? old
                                                                          : anchor_table::none;
  }

  /// Whether a recent distance is to be tried at `position`.
  bool may_resume(u64 position, u64 distance) {
    trust_if_guide(position, distance);
    return position - distance >= epochs_.floor();
  }

  /// Comes before a match is placed.
  void take(const long_match& found) {
    if (found.length() >= frame_text::telling_length) guides_.add(found.until, found.distance);
    if (!trust_if_guide(found.from, found.distance))
      epochs_.note_copy(found.from - found.distance, found.length());
  }

 private:
  /// Each byte of input earns the decoding of so many, which bounds the time on any input.
  static constexpr u64 credit_a_byte = 2;

  bool trust_if_guide(u64 position, u64 distance) {
    const bool is_guide = guides_.has(position, distance);
    text_.trust(is_guide);
    return is_guide;
  }

  frame_cache& cache_;
  frame_text& text_;
  sparse_table table_;
  guides guides_;
  epochs epochs_;
  bool is_short_ = false;
};

}  // namespace lzend::detail
