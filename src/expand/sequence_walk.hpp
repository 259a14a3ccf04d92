#pragma once

#include <algorithm>
#include <vector>

#include "expand/sequence_store.hpp"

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
template <class OnLiterals, class OnRecent>
void walk_sequences(const sequence_store& all, text_stretch rest, u64 recent_from,
                    std::vector<text_stretch>& stack, OnLiterals on_literals, OnRecent on_recent) {
  stack.clear();
  auto [from, until, at] = rest;
  for (;;) {
    if (from >= recent_from) {
      if (!on_recent(from, until - from)) return;
    } else {
      const placed_sequence& here = all[at];
      const u64 first = here.literals_start();
      if (from < first) {
        if (until > first) {
          stack.push_back({first, until, at});
          all.expect(at + 1);
        }
        from -= here.distance;
        until = std::min(until, first) - here.distance;
        if (from < recent_from) at = all.locate_source(here, from);
        continue;
      }
      const u64 end = std::min<u64>(until, all[at + 1].start);
      if (!on_literals(here.literal_at(from), end - from)) return;
      if (end < until) {
        from = end;
        ++at;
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

/// Fills `out` with a store's text from `from` on, which lies in sequence `least` or a later one.
inline void spell_text(const sequence_store& all, u64 from, std::span<u8> out,
                       std::vector<text_stretch>& stack, u64 least = 0) {
  if (out.empty()) return;
  u8* target = out.data();
  const auto put = [&](u64 literal, u64 count) {
    copy_bytes(target, all.literals() + literal, count);
    target += count;
    return true;
  };
  walk_sequences(all, {from, from + out.size(), all.locate(from, least)}, no_limit, stack, put,
                 put);
}

}  // namespace lzend::detail
