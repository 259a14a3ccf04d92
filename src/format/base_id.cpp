#include "format/base_id.hpp"

#include "base/content_hash.hpp"

namespace lzend::detail {
namespace {

/// Counts the bytes that lie in some stretches, before positions that rise.
class stretch_counter {
 public:
  explicit stretch_counter(std::span<const changed_stretch> all) : rest_(all) {}

  u64 before(u64 position) {
    for (; !rest_.empty() && rest_[0].end() <= position; rest_ = rest_.subspan(1))
      passed_ += rest_[0].size;
    return passed_ + (rest_.empty() ? 0 : position - std::min(position, rest_[0].first));
  }

 private:
  std::span<const changed_stretch> rest_;
  u64 passed_ = 0;
};

}  // namespace

group_summary::group_summary(const sequence_group& group) {
  stretch_counter turns(group.layout.turns);
  stretch_counter cases(group.layout.cases);
  block_totals passed;
  for (const text_check& check : group.checks) {
    const u64 text = group.layout.lines.inner_before(check.end);
    while (passed.text < text) {
      const sequence& next = group.sequences[passed.sequences];
      passed += {1, next.literals, next.size()};
    }
    const block_totals before = passed.text == text ? passed : block_totals{};
    stops.push_back(
        {check, text, before.literals, before.sequences, {turns.before(text), cases.before(text)}});
  }
  changed = {turns.before(no_limit), cases.before(no_limit)};
}

const group_summary::stop* group_summary::stop_at(u64 text) const {
  const auto found = std::ranges::lower_bound(stops, text, {}, &stop::text);
  return found != stops.end() && found->text == text && found->sequences != 0 ? &*found : nullptr;
}

u64 base_groups::group_before(const base_point& point) const {
  const auto after = std::ranges::lower_bound(places, point.text, {}, &frame_block::inner_start);
  return static_cast<u64>(after - places.begin()) - 1;
}

std::optional<base_point> base_groups::point_like(const base_point& wanted) const {
  const u64 last = group_before(wanted);
  const group_summary holder = summary(last);
  const group_summary::stop* found = holder.stop_at(wanted.text - places[last].inner_start);
  if (found == nullptr) return std::nullopt;
  base_point point{wanted.text, places[last].first_literal + found->literals,
                   places[last].first_sequence + found->sequences, 0, wanted.settled};

  std::string fields;
  const auto put = [&](std::initializer_list<u64> values) {
    for (const u64 value : values) put_fixed(fields, value, sizeof(u64));
  };
  const auto put_checks = [&](const frame_block& place, std::span<const group_summary::stop> all) {
    for (u64 i = all.size(); i-- > 0 && point.checks < wanted.checks; ++point.checks) {
      put({place.outer_start - places[0].outer_start + all[i].check.end,
           place.inner_start + all[i].text, all[i].check.hash});
    }
  };
  put_checks(places[last], {holder.stops.data(), found + 1});
  group_summary::changes changed = found->changed;
  u64 stretches = 0;
  for (u64 number = last; number-- > 0;) {
    const frame_block& place = places[number];
    const bool is_settled = place.inner_start < wanted.settled;
    if (is_settled) stretches += place.entry.totals.stretches;
    if (point.checks == wanted.checks && (is_settled || place.entry.totals.stretches == 0))
      continue;
    const group_summary earlier = summary(number);
    put_checks(place, earlier.stops);
    if (is_settled) continue;
    changed = {changed.turned + earlier.changed.turned, changed.cased + earlier.changed.cased};
  }
  put({point.literals, stretches, changed.turned, changed.cased});
  point.id = hash_of(fields, seed);
  return point;
}

bool base_groups::has_literals_of(const base_point& point) const {
  const u64 last = group_before(point);
  const frame_block& place = places[last];
  const u64 text = point.text - place.inner_start;
  if (text == place.entry.totals.text)
    return place.first_literal + place.entry.totals.literals == point.literals;
  const group_summary holder = summary(last);
  const group_summary::stop* found = holder.stop_at(text);
  return found != nullptr && place.first_literal + found->literals == point.literals;
}

}  // namespace lzend::detail
