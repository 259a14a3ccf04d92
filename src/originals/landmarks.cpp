#include "originals/landmarks.hpp"

#include <numeric>

namespace lzend::detail::deflate {

u32 next_landmark(landmark_rule rule, const u8* text, u32 first, u32 start, u32 limit) {
  constexpr u32 bits = 12;
  constexpr u32 period = 1U << bits;
  u32 value = 0;
  if (rule == landmark_rule::shifted) {
    for (u32 at = start - std::min(start - first, bits); at < limit; ++at) {
      value = (2 * value ^ text[at]) % period;
      if (value == period / 2 - 1 && at >= start) return at + 1;
    }
    return limit + 1;
  }
  value = std::accumulate(text + start - std::min(start - first, period), text + start, value);
  for (u32 at = start; at < limit; ++at) {
    value += text[at];
    if (at - first < period) continue;
    value -= text[at - period];
    if (value % period == 0) return at + 1;
  }
  return limit + 1;
}

}  // namespace lzend::detail::deflate
