#pragma once

#include <algorithm>
#include <vector>

#include "expand/sequence.hpp"

namespace lzend::detail {

/// The text [from, until), which starts in sequence `at`.
struct text_stretch {
  u64 from;
  u64 until;
  u64 at;
};

/// Spells a stretch from left to right, with no recursion. Every copy ends at a literal, so each
/// entry of `stack` yields a byte, and the steps are the bytes plus the depth of the last one.
///
/// It calls `on_literals(first literal, count)`, or `on_recent(position, count)` for what lies at
/// or after `recent_from`, and stops when one of them returns false.
///
/// `Sequences` has `get(at)`, which points to a `placed_sequence` that has a successor;
/// `after(at)`; and `locate_source(sequence, position)`.
template <class Sequences, class OnLiterals, class OnRecent>
void walk_sequences(Sequences& all, text_stretch rest, u64 recent_from,
                    std::vector<text_stretch>& stack, OnLiterals on_literals, OnRecent on_recent) {
  stack.clear();
  auto [from, until, at] = rest;
  for (;;) {
    if (from >= recent_from) {
      if (!on_recent(from, until - from)) return;
    } else {
      const placed_sequence* own = all.get(at);
      const u64 first = own->literals_start();
      if (from < first) {
        if (until > first) stack.push_back({first, until, at});
        from -= own->distance;
        until = std::min(until, first) - own->distance;
        if (from < recent_from) at = all.locate_source(*own, from);
        continue;
      }
      const u64 end = std::min<u64>(until, own[1].start);
      if (!on_literals(own->literal + (from - first), end - from)) return;
      if (end < until) {
        from = end;
        at = all.after(at);
        continue;
      }
    }
    if (stack.empty()) return;
    from = stack.back().from;
    until = stack.back().until;
    at = stack.back().at;
    stack.pop_back();
  }
}

}  // namespace lzend::detail
