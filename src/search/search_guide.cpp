#include "search/search_guide.hpp"

#include "base/jobs.hpp"
#include "search/line_ends.hpp"

namespace lzend::detail {
namespace {

/// Each string costs a pass over the literals.
constexpr u64 most_strings = 4;
/// Reading and judging the line of one hit takes about as long as searching this many literals.
constexpr u64 hit_cost = 1000;

}  // namespace

void search_guide::enter(u64 frame_number) {
  const archive_state::frame& next = source_.frames()[frame_number];
  number_ = frame_number;
  text_ = next.text;
  indexes_.clear();
  lines_.reset();
  frame_.reset();
  by_lines_ = false;
  known_from_ = no_limit;
  counted_ = 0;
  patience_ = no_limit;
  if (goal_.can_skip && next.reader == source_.packed()) {
    patience_ =
        loaded_frame::cost_of(source_.packed()->map_of(next.number)) / (goal_.is_wide ? 256 : 16);
  }
}

search_limits search_guide::limits() const {
  const u64 budget = source_.memory();
  const u64 loaded = loaded_frame::memory_for(frame_->map);
  const u64 spare = (budget - std::min(budget, loaded + 4 * frame_->store.size())) / 2;
  const u64 memory =
      std::min({shares::search_hits(budget), spare, std::max(loaded / 8, 64 * mebibyte)});
  // A stream takes a nanosecond for each byte at best, and matching the literals may take far more.
  const auto time =
      std::chrono::seconds(1) + std::chrono::nanoseconds(text_.size + 200 * frame_->map.literals);
  const u64 threads = threads_or_cores(source_.threads());
  return {memory / hit_index::memory_a_hit, std::min(memory / 8 / threads, 8 * mebibyte), threads,
          std::chrono::steady_clock::now() + time};
}

void search_guide::index_strings(const search_limits& limits) {
  for (const string_finder& next : goal_.strings) {
    indexes_.push_back(hit_index::make(*frame_, find_fresh(*frame_, next, limits), limits));
    if (!indexes_.back()) return indexes_.clear();
  }
}

// Strings are quicker to find, but each of their hits must then be judged. The verdict on a line is
// found once, for all its copies.
void search_guide::make_indexes() {
  patience_ = no_limit;
  frame_ = source_.packed()->loaded(source_.frames()[number_].number);
  if (!frame_) return;
  const block_totals& totals = frame_->map.totals;
  const bool has_strings =
      !goal_.strings.empty() && goal_.strings.size() <= most_strings &&
      std::ranges::none_of(goal_.strings, &std::string::empty, &string_finder::text);
  const bool has_lines = goal_.matcher != nullptr && totals.added <= totals.text / 256;
  const u64 few = 2 * loaded_frame::cost_of(frame_->map) / hit_cost + 16;
  if (has_strings) {
    search_limits each = limits();
    each.hits = std::min(each.hits / goal_.strings.size(), has_lines ? few : no_limit);
    index_strings(each);
  }
  u64 hits = 0;
  for (const auto& index : indexes_) hits += index->total();
  if (has_lines && (indexes_.empty() || hits > few)) {
    const search_limits all = limits();
    if (auto lines = hit_index::make(
            *frame_, find_fresh(*frame_, *goal_.matcher, goal_.nul_ends_lines, all), all)) {
      indexes_.clear();
      indexes_.push_back(std::move(lines));
      by_lines_ = true;
    }
  }
  if (indexes_.empty()) return frame_.reset();
  find_unsure();
}

// A string with no line end occurs in the inner text wherever it occurs in the text.
void search_guide::find_unsure() {
  const bool ends_matter =
      by_lines_ || std::ranges::any_of(goal_.strings, [](const string_finder& next) {
        return next.text().find_first_of("\r\n") != std::string::npos;
      });
  unsure_.clear();
  for (u64 number = 0; number < frame_->layouts.size(); ++number) {
    const text_layout& layout = frame_->layouts[number];
    const u64 start = text_.offset + frame_->map.groups[number].outer_start;
    const auto add = [&](u64 first, u64 last) {
      const u64 from = start + layout.lines.outer_of(first);
      unsure_.push_back({from, start + layout.lines.outer_of(last) + 1 - from});
    };
    for (const line_series& next : layout.lines.series()) {
      if (ends_matter) add(next.first - 1, next.last());
    }
    for (const auto* all : {&layout.turns, &layout.cases}) {
      for (const changed_stretch& next : *all) add(next.first, next.end());
    }
  }
  // A line or a string may run from one frame into the next.
  if (number_ != 0) unsure_.push_back({text_.offset, 1});
  if (number_ + 1 < source_.frames().size()) unsure_.push_back({text_.end() - 1, 1});
  std::ranges::sort(unsure_, {}, &extent::offset);
  for (u64 i = 1; i < unsure_.size(); ++i) {
    unsure_[i].size = std::max(unsure_[i].end(), unsure_[i - 1].end()) - unsure_[i].offset;
  }
}

u64 search_guide::inner_of(u64 position) const {
  const u64 number = frame_->map.group_at_outer(position - text_.offset);
  const frame_block& place = frame_->map.groups[number];
  return place.inner_start +
         frame_->layouts[number].lines.inner_before(position - text_.offset - place.outer_start);
}

u64 search_guide::outer_of(u64 inner) const {
  const u64 number = frame_->map.group_at_inner(inner);
  const frame_block& place = frame_->map.groups[number];
  return text_.offset + place.outer_start +
         frame_->layouts[number].lines.outer_of(inner - place.inner_start);
}

u64 search_guide::next(u64 from, u64 until) {
  if (from >= until) return until;
  if (number_ == no_limit || from >= text_.end()) enter(source_.frame_at(from));
  if (patience_ == 0) make_indexes();
  // A hard link may lead back to an earlier frame.
  if (indexes_.empty() || from < text_.offset) return from;
  if (from < known_from_ || from > known_next_) {
    const auto unsure = std::ranges::partition_point(
        unsure_, [&](const extent& next) { return next.end() <= from; });
    known_from_ = from;
    known_next_ = unsure == unsure_.end() ? text_.end() : std::max(unsure->offset, from);
    for (const auto& index : indexes_) {
      const u64 hit = known_next_ == from ? no_limit : index->next(inner_of(from));
      if (hit != no_limit) known_next_ = std::min(known_next_, outer_of(hit));
    }
  }
  return std::min(known_next_, until);
}

std::optional<u64> search_guide::count_matches(u64 from, u64 until) const {
  if (!by_lines_ || !covers(from, until)) return std::nullopt;
  const auto unsure =
      std::ranges::partition_point(unsure_, [&](const extent& next) { return next.end() <= from; });
  if (unsure != unsure_.end() && unsure->offset < until) return std::nullopt;
  return indexes_[0]->count_before(inner_of(until)) - indexes_[0]->count_before(inner_of(from));
}

/// Nothing if a turned stretch, which could move a newline, lies across one of the ends.
std::optional<u64> search_guide::newlines_by_counter(u64 from, u64 until) const {
  const u64 first = inner_of(from);
  const u64 end = inner_of(until);
  u64 count = lines_->count_before(end) - lines_->count_before(first);
  for (u64 number = frame_->map.group_at_outer(from - text_.offset);
       number < frame_->layouts.size() && frame_->map.groups[number].inner_start <= end; ++number) {
    const text_layout& layout = frame_->layouts[number];
    if (!layout.turns.empty()) return std::nullopt;
    const u64 start = text_.offset + frame_->map.groups[number].outer_start;
    for (const line_series& next : layout.lines.series()) {
      const u64 newline = start + layout.lines.outer_of(next.first) - 1;
      const auto before = [&](u64 position) {
        return std::min(next.count, divide_up(position - std::min(position, newline),
                                              next.width + next.end_size()));
      };
      count += before(until) - before(from);
    }
  }
  return count;
}

// Spelling the gaps is cheaper as long as they are short, as in a tar of small files.
u64 search_guide::count_newlines(u64 from, u64 until) {
  constexpr u64 short_gap = 8 * kibibyte;
  if (covers(from, until) && until - from > short_gap) {
    const u64 cost = (frame_->map.literals + 400 * frame_->store.size()) / 16;
    if (!lines_ && counted_ <= cost && (counted_ += until - from) > cost &&
        line_counter::memory_for(frame_->store) <= shares::search_hits(source_.memory())) {
      lines_ = line_counter::make(frame_->store, limits());
    }
    if (const auto known = lines_ ? newlines_by_counter(from, until) : std::nullopt) return *known;
  }
  u64 count = 0;
  std::string text;
  for (; from < until; from += text.size()) {
    text.clear();
    read({from, std::min(until - from, frame_reader::narrow_window)}, until, text);
    count += detail::count_newlines(text);
  }
  return count;
}

void search_guide::read(extent range, u64 planned_end, std::string& out) {
  if (range.size == 0) return;
  if (covers(range.offset, range.end()) && range.size <= frame_reader::narrow_window) {
    window_.start = range.offset - text_.offset;
    window_.text.resize(range.size);
    spell_window(*frame_, 1, window_);
    out += window_.text.view();
    return;
  }
  const bool waits = patience_ != no_limit || frame_;
  if (patience_ != no_limit) patience_ -= std::min(patience_, range.size);
  source_.copy(range, waits ? 0 : planned_end, [&](std::string_view part) { out += part; });
}

}  // namespace lzend::detail
