#include "format/lineage.hpp"

namespace lzend::detail {
namespace {

// They are read from the last one back, mostly only one. The further that goes, the more of those
// that may follow are announced.
base_groups groups_of(const ancestor& own, const storage& file, block_loader& loader) {
  constexpr u64 longest_batch = 256;
  const auto places = std::span(own.map->groups).subspan(own.first_group, own.groups);
  return {places, own.seed,
          [&, places, announced = places.size(), batch = u64{1}](u64 number) mutable {
            if (number < announced) {
              announced = number + 1 - std::min(number + 1, batch);
              for (u64 i = announced; i <= number; ++i) places[i].announce_to(file);
              batch = std::min(4 * batch, longest_batch);
            }
            return group_summary(loader.group(file, *own.map, own.first_group + number));
          }};
}

bool may_have(const base_groups& groups, const base_point& point) try {
  return groups.has_literals_of(point);
} catch (const data_error&) {
  return false;
}

}  // namespace

u64 ancestor::end() const {
  const frame_block& last = map->groups[first_group + groups - 1];
  return last.inner_start + last.entry.totals.text;
}

// An append codes nothing again that comes before the last block of literals.
base_point ancestor::last_point(const storage& file) const {
  block_loader loader;
  const base_groups own = groups_of(*this, file, loader);
  const frame_block& last = own.places.back();
  const u64 last_literal = last.first_literal + last.entry.totals.literals - 1;
  const u64 literals_at = map->literal_blocks[map->block_of_literal(last_literal)].offset;
  const auto unsettled = std::ranges::upper_bound(own.places.first(own.places.size() - 1),
                                                  literals_at, {}, &frame_block::offset);
  const auto point =
      own.point_like({.text = end(), .checks = no_limit, .settled = unsettled->inner_start});
  if (!point) throw_damaged("no checksum of the text, in the base's block", last.offset);
  return *point;
}

borrowed_past ancestor::whole_past(const std::shared_ptr<const base_file>& home,
                                   const std::string& path) const {
  const base_link link{last_point(*home->bytes),
                       path.substr(path.rfind('/') + 1, base_link::longest_name)};
  return {link, past_of(*map, link.point, home)};
}

void lineage::add(const packed_frame& map, u64 first_group, const std::optional<base_link>& base,
                  u64 archive) {
  line_.push_back(
      {&map, first_group, map.groups.size() - first_group, base ? base->point.id : 0, archive});
}

void lineage::go_back_to(u64 archive) {
  while (line_.back().archive != archive) line_.pop_back();
}

std::optional<ancestor> lineage::find(const storage& file, const base_point& point,
                                      bool trusts_counts) const {
  block_loader loader;
  std::exception_ptr damage;
  std::optional<ancestor> likely;
  for (u64 number = line_.size(); number-- > 0;) {
    const ancestor& next = line_[number];
    const base_groups groups = groups_of(next, file, loader);
    if (!groups.reach(point)) continue;
    try {
      std::optional<base_point> found = groups.point_like(point);
      // What is put together from a damaged file may have lost count of its sequences.
      if (found && trusts_counts && next.map->has_lost_blocks) found->sequences = point.sequences;
      if (found == point) return next;
    } catch (const data_error&) {
      if (!damage) damage = std::current_exception();
      if (trusts_counts && !likely && may_have(groups, point)) likely = next;
    }
  }
  if (damage && !trusts_counts) std::rethrow_exception(damage);
  return likely;
}

}  // namespace lzend::detail
