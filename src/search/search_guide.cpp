#include "search/search_guide.hpp"

#include "base/shares.hpp"
#include "base/stopping.hpp"
#include "search/search_costs.hpp"

namespace lzend::detail {
namespace {

// These are rules of thumb, which no benchmark checks. They choose among methods that give the same
// results. The costs that they compare are in search_costs.hpp.

/// Each string takes a pass over the literals, so with more than this, lines are matched instead.
constexpr u64 most_strings = 4;
/// With a hit in every so many bytes, there is nothing to skip.
constexpr u64 dense_hits = 256;
/// The inner text has the file's lines only if it has lost less than one line end in so many bytes.
constexpr u64 rarely_unwrapped = 256;
/// A frame is loaded once the search has read the cost of loading divided by this. A search of all
/// the text waits less, since only an early match could end it.
constexpr u64 wide_patience = 256;
constexpr u64 narrow_patience = 16;
/// Likewise, no `line_counter` is made before counting has taken its cost divided by this.
constexpr u64 counting_patience = 16;
/// This many fresh line ends are always worth listing.
constexpr u64 few_line_ends = bit(16);
/// The newlines in a gap of up to this size are counted by reading it.
constexpr u64 short_gap = 2 * kibibyte;

}  // namespace

bool search_guide::go_to(u64 position) {
  if (number_ != no_limit && position < frame_.text.end()) return position >= frame_.text.offset;
  const file_map& map = map_of(source_);
  number_ = map.frame_at(position);
  hits_.reset();
  ends_.reset();
  lines_.reset();
  frame_ = {nullptr, map.frames()[number_].text, number_ == 0, number_ + 1 == map.frames().size()};
  by_lines_ = false;
  counted_ = 0;
  patience_ = patience_for_ends_ = no_limit;
  if (const packed_frame* blocks = packed_map(source_, number_)) {
    // The inner text of a base would pass for the start of the first line.
    frame_.is_first = frame_.is_first && blocks->hidden_groups == 0;
    const u64 cost = loaded_frame::cost_of(*blocks);
    patience_ = patience_for_ends_ = cost / (goal_.is_wide ? wide_patience : narrow_patience);
  }
  return true;
}

bool search_guide::load() {
  if (!frame_.loaded) frame_.loaded = load_packed(source_, number_);
  return is_loaded();
}

search_limits search_guide::limits() const {
  const packed_frame& map = frame_.loaded->map;
  const u64 budget = budget_of(source_).memory();
  const u64 loaded = loaded_frame::memory_for(map, frame_.loaded->part);
  // A search of lines notes four bytes for each sequence.
  const u64 spare = budget - std::min(budget, loaded + sizeof(u32) * map.totals.sequences);
  const u64 memory = shares::hits_in_frame(budget, loaded, spare);
  const u64 threads = threads_or_cores(budget_of(source_).threads());
  return {memory, shares::gathered_line(memory, threads), threads,
          std::chrono::steady_clock::now() + time_for_hits(map)};
}

bool search_guide::has_few_strings() const {
  return !goal_.strings.empty() && goal_.strings.size() <= most_strings &&
         std::ranges::none_of(goal_.strings, &std::string::empty, &string_finder::text);
}

// Strings are quicker to find, but each of their hits must then be judged. The verdict on a line is
// found once, for all its copies.
void search_guide::find_hits() {
  patience_ = no_limit;
  if (!load()) return find_hits_by_blocks();
  const block_totals& totals = frame_.loaded->map.totals;
  const bool has_lines = goal_.matcher != nullptr && totals.added <= totals.text / rarely_unwrapped;
  if (has_few_strings()) {
    search_limits most = limits();
    if (has_lines) most.fresh = hits_worth_matching_lines(frame_.loaded->map);
    hits_ = frame_hits::of_strings(source_, frame_, goal_.strings, most);
  }
  if (has_lines && (!hits_ || hits_->total() > hits_worth_matching_lines(frame_.loaded->map))) {
    search_limits most = limits();
    if (!goal_.only_counts) most.fresh = totals.text / dense_hits;
    if (auto lines = frame_hits::of_lines(frame_, *goal_.matcher, goal_.nul_ends_lines, most)) {
      by_lines_ = lines->total() <= most.fresh;
      hits_ = by_lines_ ? std::move(lines) : nullptr;
    }
  }
  if (!hits_ && !ends_) frame_.loaded.reset();
}

// A search of a few files would not gain from two passes over all the blocks.
void search_guide::find_hits_by_blocks() {
  if (!has_few_strings() || !goal_.is_wide) return;
  const u64 memory = shares::search_hits(budget_of(source_).memory());
  frame_.loaded = load_outline(source_, number_, memory);
  if (!frame_.loaded) return;
  search_limits most = limits();
  most.memory = memory;
  most.fresh = hits_worth_fetching(frame_.loaded->map);
  hits_ = frame_hits::of_strings(source_, frame_, goal_.strings, most);
  if (hits_ && hits_->total() > most.fresh) hits_.reset();
  if (!hits_) frame_.loaded.reset();
}

void search_guide::find_line_ends() {
  patience_for_ends_ = no_limit;
  if (!load()) return;
  std::vector ends = {string_finder("\n")};
  if (goal_.nul_ends_lines) ends.emplace_back(std::string(1, '\0'));
  search_limits most = limits();
  most.memory = shares::line_end_hits(most.memory);
  most.fresh = std::max(hits_worth_matching_lines(frame_.loaded->map), few_line_ends);
  ends_ = frame_hits::of_strings(source_, frame_, ends, most);
  if (!hits_ && !ends_) frame_.loaded.reset();
}

u64 search_guide::next(u64 from, u64 until) {
  if (from >= until) return until;
  const bool is_inside = go_to(from);
  if (patience_ == 0) find_hits();
  return hits_ && is_inside ? std::min(hits_->next(from), until) : from;
}

u64 search_guide::next_line_end(u64 from, u64 until, u64 step) {
  if (from >= until) return until;
  if (!go_to(from)) return from;
  if (patience_for_ends_ != no_limit)
    patience_for_ends_ -= std::min({patience_for_ends_, step, until - from});
  if (patience_for_ends_ == 0) find_line_ends();
  return ends_ ? std::min(ends_->next(from), until) : from;
}

search_guide::line_count search_guide::count_matches(u64 from, u64 until) const {
  const u64 sure = from < frame_.text.offset ? from : std::min(hits_->next_unsure(from), until);
  return {sure == from ? 0 : hits_->count_inner(from, sure), sure};
}

// Spelling the gaps is cheaper as long as they are short, as in a tar of small files. This assumes
// that the rest of the frame needs as much counting for each byte as the part so far.
bool search_guide::pays_to_count(u64 until) const {
  const u64 cost = cost_of_line_counter(frame_.loaded->map);
  return counted_ > cost / counting_patience &&
         counted_ * (frame_.text.size / (until - frame_.text.offset)) > cost;
}

std::optional<u64> search_guide::count_newlines(u64 from, u64 until) {
  if (!covers(from, until) || until - from <= short_gap) return std::nullopt;
  if (counted_ != no_limit) counted_ += until - from;
  if (counted_ != no_limit && pays_to_count(until)) {
    counted_ = no_limit;
    if (patience_for_ends_ != no_limit) find_line_ends();
    const sequence_store& store = frame_.loaded->store;
    if (!ends_ &&
        line_counter::memory_for(store) <= shares::search_hits(budget_of(source_).memory()))
      lines_ = line_counter::make(store, limits());
  }
  const std::optional<u64> added =
      ends_ || lines_ ? frame_.added_newlines(from, until) : std::nullopt;
  if (!added) return std::nullopt;
  return *added + (ends_ ? ends_->count_inner(from, until)
                         : lines_->count_before(frame_.inner_of(until)) -
                               lines_->count_before(frame_.inner_of(from)));
}

void search_guide::read(extent range, u64 planned_end, std::string& out) {
  if (range.size == 0) return;
  check_stop();
  const bool waits = patience_ != no_limit || hits_;
  if (patience_ != no_limit) patience_ -= std::min(patience_, range.size);
  // A short read is spelled from the loaded frame even if nothing can be skipped. It may come
  // before a long skip to the end of a line, which would waste a wide window.
  if (covers(range.offset, range.end()) &&
      range.size < frame_reader::narrow_window + (waits ? 1 : 0)) {
    window_.start = range.offset - frame_.text.offset;
    window_.text.resize(range.size);
    spell_window(*frame_.loaded, 1, window_);
    out += window_.text.view();
    return;
  }
  source_.copy(
      range.offset, range.size, [&](std::string_view part) { out += part; },
      waits ? 0 : planned_end);
}

}  // namespace lzend::detail
