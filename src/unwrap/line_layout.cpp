#include "unwrap/line_layout.hpp"

#include <algorithm>

namespace lzend::detail {

void line_layout::add(const line_series& next) {
  series_.push_back(next);
  outer_first_.push_back(next.first + added_);
  added_ += next.added();
}

u64 line_layout::begun_before(u64 outer) const {
  return static_cast<u64>(std::lower_bound(outer_first_.begin(), outer_first_.end(), outer) -
                          outer_first_.begin());
}

u64 line_layout::inner_before(u64 outer) const {
  const u64 begun = begun_before(outer);
  if (begun == 0) return outer;
  const line_series& series = series_[begun - 1];
  const u64 within = outer - outer_first_[begun - 1];
  const u64 step = series.width + series.end_size();
  const u64 passed = within / step * series.end_size() + std::min(within % step, series.end_size());
  return series.first + within - std::min(passed, series.added());
}

u64 line_layout::outer_of(u64 inner) const {
  const auto after = std::partition_point(
      series_.begin(), series_.end(), [&](const line_series& next) { return next.first <= inner; });
  if (after == series_.begin()) return inner;
  const line_series& last = after[-1];
  const u64 ends = std::min(last.count, (inner - last.first) / last.width + 1);
  return outer_first_[static_cast<u64>(after - series_.begin()) - 1] + (inner - last.first) +
         ends * last.end_size();
}

// The inner bytes move to the left, and the gap before them closes with the last line end.
void line_layout::wrap(u64 outer, std::span<u8> text) const {
  const u64 until = outer + text.size();
  u64 gap = text.size() - (inner_before(until) - inner_before(outer));
  u64 done = 0;
  for (u64 index = std::max<u64>(begun_before(outer), 1) - 1; gap != 0; ++index) {
    const line_series& series = series_[index];
    const std::string_view line_end = series.crlf ? "\r\n" : "\n";
    const u64 step = series.width + line_end.size();
    const u64 first = outer_first_[index];
    for (u64 line = (std::max(outer, first) - first) / step; line < series.count && gap != 0;
         ++line) {
      for (u64 i = 0; i < line_end.size() && gap != 0; ++i) {
        const u64 place = first + line * step + i;
        if (place < outer) continue;
        std::memmove(&text[done], &text[done] + gap, place - outer - done);
        done = place - outer;
        text[done++] = static_cast<u8>(line_end[i]);
        --gap;
      }
    }
  }
}

}  // namespace lzend::detail
