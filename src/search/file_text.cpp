#include "search/file_text.hpp"

#include <utility>

#include "search/line_ends.hpp"

namespace lzend::detail {

void file_text::open(const selected_file& file) {
  file_ = &file;
  start_ = 0;
  held_.clear();
}

void file_text::read(extent range, std::string& out) {
  if (is_guided())
    return guide_.read({origin() + range.offset, range.size}, file_->planned_end, out);
  source_.copy(file_->file, range, [&](std::string_view part) { out += part; });
}

void file_text::start_at(u64 offset) {
  held_.erase(0, offset < start_ ? std::string::npos : offset - start_);
  start_ = offset;
}

void file_text::read_up_to(u64 offset) {
  if (offset > end()) read({end(), offset - end()}, held_);
}

void file_text::end_last_line() {
  if (!held_.empty() && held_.back() != '\n' && (held_.back() != 0 || !nul_too_)) held_ += '\n';
}

std::string_view file_text::peek(extent range) {
  if (range.offset >= start_ && range.end() <= end())
    return from(range.offset).substr(0, range.size);
  aside_.clear();
  read(range, aside_);
  return aside_;
}

bool file_text::has_nul_beside(u64 start, u64 end) {
  return nul_too_ &&
         ((end < size() && peek({end, 1})[0] == 0) || (start != 0 && peek({start - 1, 1})[0] == 0));
}

std::optional<u64> file_text::line_start_before(u64 position, u64 least, u64 more, u64 longest) {
  for (u64 step = first_step, line_end = position; position > least; step = next_step(step)) {
    if (line_end - position > longest) return std::nullopt;
    const u64 count = std::min(step, position - least);
    position -= count;
    for (std::string_view rest = peek({position, count});; --more) {
      const u64 found = last_line_end(rest, nul_too_);
      if (found == std::string_view::npos) break;
      line_end = position + found;
      if (more == 0) return line_end + 1;
      rest = rest.substr(0, found);
    }
  }
  return least;
}

// This is for the figure in a refusal, which should not wait for a pass over a huge archive.
u64 file_text::longest_line_from(u64 offset) const {
  constexpr u64 most_after = 1024 * mebibyte;
  u64 longest = 0;
  u64 length = 0;
  const auto measure = [&](std::string_view part) {
    for (u64 end = 0; (end = first_line_end(part, nul_too_)) < part.size();
         part.remove_prefix(end + 1))
      longest = std::max(longest, std::exchange(length, 0) + end);
    longest = std::max(longest, length += part.size());
  };
  try {
    source_.copy(file_->file, {offset, size() - offset}, measure);
    const u64 end = origin() + file_->file.stored_size();
    length = 0;
    source_.source().copy(end, std::min(source_.source().size() - end, most_after), measure);
  } catch (const error&) {
    return longest;  // The refusal is what the caller is to hear of.
  }
  return longest;
}

u64 file_text::next_hit(u64 from) {
  return is_guided() ? guide_.next(origin() + from, origin() + size()) - origin() : from;
}

search_guide::line_count file_text::count_matches(u64 from) const {
  const auto [matches, until] = guide_.count_matches(origin() + from, origin() + size());
  return {matches, until - origin()};
}

u64 file_text::count_newlines(u64 from, u64 until) {
  if (from >= start_ && until <= end())
    return detail::count_newlines(this->from(from).substr(0, until - from));
  if (const std::optional<u64> known =
          is_guided() ? guide_.count_newlines(origin() + from, origin() + until) : std::nullopt)
    return *known;
  u64 count = 0;
  for (; from < until; from += widest_step)
    count += detail::count_newlines(peek({from, std::min(until - from, widest_step)}));
  return count;
}

u64 file_text::find_line_end(u64 from, u64 until) {
  for (u64 step = first_step; from < until; from = end()) {
    if (from < start_ || from >= end()) {
      const u64 target =
          is_guided() ? guide_.next_line_end(origin() + from, origin() + until, step) - origin()
                      : from;
      if (target == until) break;
      start_at(from = target);
      read_up_to(std::min(from + step, size()));
      step = next_step(step);
    }
    const u64 found = first_line_end(this->from(from).substr(0, until - from), nul_too_);
    if (found != std::string_view::npos) return from + found;
  }
  return until;
}

}  // namespace lzend::detail
