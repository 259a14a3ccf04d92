// Reduces any range of the text to stretches that end where phrases end.
#pragma once

#include <algorithm>

#include "expand/frame_phrase.hpp"

namespace lzend::detail {

/// The `length` bytes before the end of phrase `last`. They belong before offset `until` of the
/// caller's buffer.
struct stretch {
  u64 length;
  u64 until;
  phrase_id last;
};

/// Calls `take` with stretches that together make up text[from, to). Only the right end of a range
/// can lie inside a copy, so this follows a single chain of sources and needs no stack.
///
/// `table` has `end(id)`, `source(id)`, and `covering(position, upper)`, the phrase up to `upper`
/// that holds a position.
template <class Table, class Take>
void split_range(Table& table, u64 from, u64 to, phrase_id upper, Take take) {
  u64 until = to - from;
  while (from < to) {
    const phrase_id id = table.covering(to - 1, upper);
    const u64 end = table.end(id);
    if (end == to) return take(stretch{to - from, until, id});
    const u64 start = table.end(id - 1);
    if (from < start) {
      take(stretch{start - from, until - (to - start), id - 1});
      from = start;
    }
    upper = table.source(id);
    const u64 shift = end - 1 - table.end(upper);
    from -= shift;
    to -= shift;
  }
}

}  // namespace lzend::detail
