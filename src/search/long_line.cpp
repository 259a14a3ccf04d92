#include "search/long_line.hpp"

#include "search/line_ends.hpp"

namespace lzend::detail {

u64 long_line_searcher::search(u64 least, u64 from, const callback& take) {
  constexpr u64 margin = line_matcher::margin;
  constexpr u64 npos = std::string_view::npos;
  for (u64 step = file_text::first_step;;) {
    // A guide that judges whole lines cannot tell where in a line the matches are.
    const u64 hit = text_.next_hit(from);
    const u64 target = guide_.judges_lines() ? from : hit;
    if (target == text_.size() && from < target) return target;
    step = guide_.is_blind()           ? file_text::widest_step
           : target <= from + 4 * step ? file_text::next_step(step)
                                       : file_text::first_step;
    if (target > from + longest_) {
      const u64 end = text_.find_line_end(from, target - longest_);
      if (end < target - longest_) return end;
      from = end;
    }

    // This part is for the matches that start before `until`.
    u64 until = target + step;
    const u64 start = from - std::min(from - least, margin);
    text_.start_at(start);
    const u64 stop = std::min(until + longest_ + margin, text_.size());
    text_.read_up_to(stop);
    const u64 length =
        first_line_end(text_.from(from).substr(0, stop - from), text_.nul_ends_lines());
    const u64 end = length == npos ? stop : from + length;
    const bool is_last = length != npos || stop == text_.size();
    if (is_last) until = end + 1;

    (part_ = text_.from(start).substr(0, end - start)) += '\n';
    bool goes_on = true;
    u64 done = until;
    if (matcher_.find(part_) != npos) {
      const std::string_view line(part_.data(), end - start);
      matcher_.visit_matches(line, from - start, [&](extent match) {
        if (start + match.offset >= until) return false;
        done = std::max(done, start + match.end());
        return goes_on = take(line.substr(match.offset, match.size), start + match.offset);
      });
    }
    if (is_last || !goes_on) return end;
    from = done;
  }
}

}  // namespace lzend::detail
