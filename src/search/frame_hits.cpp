#include "search/frame_hits.hpp"

namespace lzend::detail {

u64 placed_frame::inner_of(u64 position) const {
  const u64 number = loaded->map.group_at_outer(position - text.offset);
  const frame_block& place = loaded->map.groups[number];
  return place.inner_start +
         loaded->layouts[number].lines.inner_before(position - text.offset - place.outer_start);
}

u64 placed_frame::outer_of(u64 inner) const {
  const u64 number = loaded->map.group_at_inner(inner);
  const frame_block& place = loaded->map.groups[number];
  return text.offset + place.outer_start +
         loaded->layouts[number].lines.outer_of(inner - place.inner_start);
}

std::optional<u64> placed_frame::added_newlines(u64 from, u64 until) const {
  u64 count = 0;
  for (u64 number = loaded->map.group_at_outer(from - text.offset); number < loaded->layouts.size();
       ++number) {
    const u64 start = text.offset + loaded->map.groups[number].outer_start;
    if (start > until) break;
    const text_layout& layout = loaded->layouts[number];
    if (!layout.turns.empty()) return std::nullopt;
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

// A string with no line end occurs in the inner text wherever it occurs in the text.
std::unique_ptr<frame_hits> frame_hits::of_strings(const archive& source, const placed_frame& frame,
                                                   std::span<const string_finder> strings,
                                                   search_limits limits) {
  limits.memory /= strings.size();
  std::vector<std::unique_ptr<hit_index>> indexes;
  bool ends_matter = false;
  for (const string_finder& next : strings) {
    const loaded_frame& loaded = *frame.loaded;
    indexes.push_back(hit_index::make(loaded,
                                      loaded.part == frame_part::whole
                                          ? find_fresh(loaded, next, limits)
                                          : find_fresh_by_blocks(source, loaded, next, limits),
                                      limits));
    if (!indexes.back()) return nullptr;
    ends_matter = ends_matter || next.text().find_first_of("\r\n") != std::string::npos;
  }
  return std::make_unique<frame_hits>(frame, std::move(indexes), ends_matter);
}

std::unique_ptr<frame_hits> frame_hits::of_lines(const placed_frame& frame,
                                                 const line_matcher& matcher, bool nul_ends_lines,
                                                 const search_limits& limits) {
  std::vector<std::unique_ptr<hit_index>> indexes(1);
  indexes[0] = hit_index::make(*frame.loaded,
                               find_fresh(*frame.loaded, matcher, nul_ends_lines, limits), limits);
  return indexes[0] ? std::make_unique<frame_hits>(frame, std::move(indexes), true) : nullptr;
}

frame_hits::frame_hits(const placed_frame& frame, std::vector<std::unique_ptr<hit_index>> indexes,
                       bool ends_matter)
    : frame_(frame), indexes_(std::move(indexes)) {
  for (u64 number = 0; number < frame.loaded->layouts.size(); ++number) {
    const text_layout& layout = frame.loaded->layouts[number];
    const u64 start = frame.text.offset + frame.loaded->map.groups[number].outer_start;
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
  if (!frame.is_first) unsure_.push_back({frame.text.offset, 1});
  if (!frame.is_last) unsure_.push_back({frame.text.end() - 1, 1});
  std::ranges::sort(unsure_, {}, &extent::offset);
  for (u64 i = 1; i < unsure_.size(); ++i) {
    unsure_[i].size = std::max(unsure_[i].end(), unsure_[i - 1].end()) - unsure_[i].offset;
  }
}

u64 frame_hits::total() const {
  u64 sum = 0;
  for (const auto& index : indexes_) sum += index->total();
  return sum;
}

u64 frame_hits::next_unsure(u64 from) const {
  const auto found =
      std::ranges::partition_point(unsure_, [&](const extent& next) { return next.end() <= from; });
  return found == unsure_.end() ? frame_.text.end() : std::max(found->offset, from);
}

u64 frame_hits::next(u64 from) {
  if (from >= known_from_ && from <= known_next_) return known_next_;
  known_from_ = from;
  known_next_ = next_unsure(from);
  for (const auto& index : indexes_) {
    const u64 hit = known_next_ == from ? no_limit : index->next(frame_.inner_of(from));
    if (hit != no_limit) known_next_ = std::min(known_next_, frame_.outer_of(hit));
  }
  return known_next_;
}

u64 frame_hits::count_inner(u64 from, u64 until) const {
  return indexes_[0]->count_before(frame_.inner_of(until)) -
         indexes_[0]->count_before(frame_.inner_of(from));
}

}  // namespace lzend::detail
