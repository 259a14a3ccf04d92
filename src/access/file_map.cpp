#include "access/file_map.hpp"

#include <algorithm>

namespace lzend::detail {
namespace {

/// Sorting takes about log2(n) comparisons for each of n members, so for tens of thousands it costs
/// as much as this many searches from front to back.
constexpr u64 lookups_before_sorting = 16;

template <class Stretch>
u64 number_holding(const std::vector<Stretch>& all, u64 position) {
  const auto ends_before = [&](const Stretch& next) { return next.text.end() <= position; };
  return static_cast<u64>(std::ranges::partition_point(all, ends_before) - all.begin());
}

}  // namespace

void visit_families(part_span parts, const std::function<void(part_span)>& take) {
  for (u64 count = 0; !parts.empty(); parts = parts.subspan(count)) {
    const archive_part* root = parts.data() - parts[0].behind_root;
    count = std::min<u64>(parts.size(), root->followers + 1 - parts[0].behind_root);
    take(parts.first(count));
  }
}

bool needs_index(part_span family) {
  return family[0].behind_root != 0 || std::ranges::any_of(family, [](const archive_part& part) {
           return part.increment && !part.increment->is_at_end;
         });
}

archive_part& file_map::begin_part(const archive_place& place, archive_facts facts,
                                   std::shared_ptr<const increment_facts> increment) {
  info_.limit = parts_.empty() ? facts.limit : std::max(info_.limit, facts.limit);
  if (place.version == file_format::toolkit) info_.format = format::toolkit;
  info_.parsing = std::max(info_.parsing, facts.parsing);
  info_.level = std::max(info_.level, facts.level);
  info_.unwrapped = info_.unwrapped || facts.unwrapped;
  const parser_options options{.limit = facts.limit,
                               .fast = facts.parsing == parsing::fast,
                               .level = std::min(facts.level, highest_level),
                               .extreme = facts.extreme,
                               .unwrap = facts.may_unwrap};
  parts_.push_back({.place = place,
                    .options = options,
                    .parsing = facts.parsing,
                    .text = {info_.text_size, 0},
                    .first_member = info_.members.size(),
                    .member_count = facts.members.size(),
                    .increment = std::move(increment),
                    .recipes = std::move(facts.recipes)});
  if (const auto& own = parts_.back().increment; own && own->parent) {
    const u64 root = *own->parent - parts_[*own->parent].behind_root;
    parts_[root].followers = parts_.back().behind_root = parts_.size() - 1 - root;
  }

  for (member& named : facts.members) named.offset += info_.text_size;
  if (info_.members.empty()) {
    info_.members = std::move(facts.members);
  } else {
    std::ranges::move(facts.members, std::back_inserter(info_.members));
  }
  return parts_.back();
}

void file_map::add_frame(const frame_facts& facts) {
  archive_part& part = parts_.back();
  if (facts.text_size >= text_bound - info_.text_size)
    throw_damaged("an impossible size", part.place.start);
  if (!facts.extends) frames_.push_back({{info_.text_size, 0}, info_.phrases});
  frames_.back().text.size += facts.text_size;
  has_hidden_text_ = has_hidden_text_ || (part.increment && !facts.extends);
  info_.text_size += facts.text_size;
  info_.phrases += facts.phrases;
  info_.frames = frames_.size();
  info_.decode_memory = std::max(info_.decode_memory, facts.memory);
  part.text.size += facts.text_size;
  part.decode_memory = std::max(part.decode_memory, facts.memory);
}

u64 file_map::part_at(u64 position) const { return number_holding(parts_, position); }
u64 file_map::frame_at(u64 position) const { return number_holding(frames_, position); }

u64 file_map::frame_of_phrase(u64 number) const {
  const auto after = std::ranges::upper_bound(frames_, number, {}, &frame::first_phrase);
  return static_cast<u64>(after - frames_.begin()) - 1;
}

std::array<const member*, 2> file_map::members_named(std::string_view name) const {
  const auto name_of = [](const member* next) { return std::string_view(next->name); };
  std::array<const member*, 2> found{};
  const std::scoped_lock lock(by_name_mutex_);
  if (++lookups_ < lookups_before_sorting) {
    for (const member& next : info_.members) {
      if (next.name == name && found[1] == nullptr) found.at(found[0] == nullptr ? 0 : 1) = &next;
    }
    return found;
  }
  if (by_name_.empty()) {
    by_name_.reserve(info_.members.size());
    for (const member& next : info_.members) by_name_.push_back(&next);
    std::ranges::stable_sort(by_name_, {}, name_of);
  }
  auto next = std::ranges::lower_bound(by_name_, name, {}, name_of);
  for (const member*& slot : found) {
    if (next != by_name_.end() && (*next)->name == name) slot = *next++;
  }
  return found;
}

}  // namespace lzend::detail
