#include "originals/block_ends.hpp"

#include "originals/landmarks.hpp"
#include "originals/predictor.hpp"

namespace lzend::detail::deflate {
namespace {

/// Every quick level leaves out the positions within a longer copy.
constexpr u32 longest_entered_copy = 6;
constexpr u32 tokens_for_evidence = 256;

/// Where a part starts in the text and in the tokens.
std::pair<u32, u32> start_of(const stretch& own, u64 number) {
  if (number == 0) return {own.history, 0};
  return {own.parts[number - 1].text_end, own.parts[number - 1].token_end};
}

/// A refill shows in a copy from a position that had been left out.
void find_refills(stretch& own) {
  std::vector<u8> is_left_out(own.text_end());
  u32 known_from = 0;
  part* last_flush = nullptr;
  for (u64 i = 0; i < own.parts.size(); ++i) {
    part& next = own.parts[i];
    auto [position, number] = start_of(own, i);
    if (next.text_end == position) continue;
    for (const u32 first = number; number < next.token_end; ++number) {
      const token copy = own.tokens[number];
      const u32 source = position - copy.distance;
      if (last_flush != nullptr && number - first < tokens_for_evidence && source >= known_from &&
          source + predictor::entered_late < last_flush->text_end && is_left_out[source] != 0) {
        last_flush->end = block_end::refill;
        known_from = last_flush->text_end;
      }
      if (copy.length > longest_entered_copy)
        std::fill_n(&is_left_out[position + 1], copy.length - 1, 1);
      position += copy.length;
    }
    if (next.end == block_end::refill) known_from = next.text_end;
    last_flush = next.end == block_end::flush ? &next : nullptr;
  }
}

}  // namespace

void guess_block_ends(stretch& own) {
  u32 lowest_later_source = ~u32{0};
  bool is_before_empty = false;
  bool may_have_refills = false;
  for (u64 i = own.parts.size(); i-- != 0;) {
    part& next = own.parts[i];
    const auto [text_start, token_start] = start_of(own, i);
    const bool is_empty = next.text_end == text_start;
    const bool is_short =
        next.has_tokens() && !next.lacks_start && !fills_block(next.token_end - token_start);
    if (next.kind < part_kind::stored) {
      next.end = block_end::forget;
    } else if (next.is_final) {
      next.end = block_end::flush;
    } else if (!next.lacks_end && !is_empty && (is_before_empty || is_short || next.ends_round)) {
      next.end = lowest_later_source > next.text_end ? block_end::forget
                 : next.ends_round                   ? block_end::refill
                                                     : block_end::flush;
      may_have_refills = may_have_refills || next.end == block_end::flush;
    }
    is_before_empty = is_empty && next.kind >= part_kind::stored;
    lowest_later_source = std::min(lowest_later_source, next.lowest_source);
  }
  own.first_known = lowest_later_source > own.history ? own.history : 0;
  if (may_have_refills) find_refills(own);
}

void find_landmarks(stretch& own) {
  // Every recipe has a window of history, if that much is known.
  const u32 first = std::max(own.first_known, own.history - std::min(own.history, window));
  for (u64 i = 0; i < own.parts.size(); ++i) {
    part& next = own.parts[i];
    const u32 start = start_of(own, i).first;
    if (next.end == block_end::full || next.is_final || next.text_end == start) continue;
    const auto distance_by = [&](landmark_rule rule) {
      return next.text_end -
             next_landmark(rule, as_bytes(own.text.data()), first, start, next.text_end);
    };
    if (distance_by(landmark_rule::shifted) == 0) {
      next.landmark = landmark_rule::shifted;
    } else if (distance_by(landmark_rule::summed) <
               (next.has_tokens() ? own.tokens[next.token_end - 1].length : 1U)) {
      // GNU gzip has seen the text beyond, and only finishes its token.
      next.landmark = landmark_rule::summed;
      next.end = block_end::full;
    }
  }
}

}  // namespace lzend::detail::deflate
