#include "search/version_plan.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace lzend::detail {
namespace {

constexpr u64 npos = std::string_view::npos;
constexpr std::string_view digits = "0123456789";

/// The size of a date or a time at the start of a name, with what parts it from the rest.
u64 date_size(std::string_view name) {
  constexpr u64 fewest_digits = 6;
  const u64 size = std::min(name.find_first_not_of("0123456789-_.:"), name.size());
  const auto count = std::ranges::count_if(name.substr(0, size),
                                           [](char byte) { return digits.find(byte) != npos; });
  return static_cast<u64>(count) >= fewest_digits && size < name.size() ? size : 0;
}

/// Whether a prefix may end before this position.
bool is_border(std::string_view name, u64 at) {
  return at == 0 || name[at - 1] == '/' || (at == date_size(name) && name[at] != '/');
}

/// Where the longest end of `name` starts that `other` has too, behind a border in both.
u64 shared_start(std::string_view name, std::string_view other) {
  const auto common = static_cast<u64>(
      std::mismatch(name.rbegin(), name.rend(), other.rbegin(), other.rend()).first -
      name.rbegin());
  for (u64 size = common; size != 0; --size) {
    if (is_border(name, name.size() - size) && is_border(other, other.size() - size))
      return name.size() - size;
  }
  return npos;
}

}  // namespace

std::string_view stem_of(std::string_view name) {
  if (name.ends_with('/')) name.remove_suffix(1);
  name.remove_prefix(name.rfind('/') + 1);
  name.remove_prefix(date_size(name));
  return name.substr(0, name.find_first_of(digits));
}

void version_plan::add_archive(const contents& source) {
  for (std::size_t number = 0; number < source.size(); ++number) {
    names_.push_back(name_tree::safe_path(source[number].name));
    memory_ += 4 * sizeof(std::string) + names_.back().size();
  }
  archive_ends_.push_back(names_.size());
}

/// For each name, where the longest end starts that another has too. Sorted from their ends, the
/// two are neighbours.
std::vector<u64> version_plan::recurring_starts() const {
  std::vector<u64> order(names_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](u64 a, u64 b) {
    return std::lexicographical_compare(names_[a].rbegin(), names_[a].rend(), names_[b].rbegin(),
                                        names_[b].rend());
  });
  std::vector<u64> starts(names_.size(), npos);
  // A name that merely ends alike may lie between the two.
  constexpr u64 reach = 8;
  for (u64 i = 0; i < order.size(); ++i) {
    for (u64 j = i - std::min(i, reach); j < std::min(i + reach + 1, order.size()); ++j) {
      if (j != i)
        starts[order[i]] =
            std::min(starts[order[i]], shared_start(names_[order[i]], names_[order[j]]));
    }
  }
  return starts;
}

void version_plan::settle() {
  const std::vector<u64> starts = recurring_starts();
  std::set<std::pair<u64, std::string_view>> prefixes;
  for (u64 i = 0; i < names_.size(); ++i) {
    if (starts[i] != npos)
      prefixes.emplace(archive_of(i), std::string_view(names_[i]).substr(0, starts[i]));
  }
  places_.resize(names_.size());
  std::map<std::pair<u64, std::string_view>, u64> versions;
  std::set<std::string_view> whole_names;  // Of the version with no prefix that is being gathered.
  const auto use = [&](std::string_view name, u64 member) {
    stem_use& found = stems_[std::string(stem_of(name))];
    found = {found.count + 1, std::max(found.last, member)};
  };
  for (u64 i = names_.size(); i-- != 0;) {
    const std::string_view name = names_[i];
    const u64 archive = archive_of(i);
    if (i + 1 == archive_ends_[archive]) whole_names.clear();
    use(name, i);
    u64 size = 0;
    while (size < name.size() &&
           !(is_border(name, size) && prefixes.contains({archive, name.substr(0, size)})))
      ++size;
    if (size == name.size()) continue;
    const std::pair key(archive, name.substr(0, size));
    // Concatenated archives may have the same names.
    if (size == 0 && !whole_names.insert(name).second) {
      versions.erase(key);
      whole_names = {name};
    }
    const auto [found, is_new] = versions.emplace(key, i);
    if (is_new) use(key.second, i);
    places_[i] = {found->second, size};
  }
}

u64 version_plan::archive_of(u64 member) const {
  return static_cast<u64>(std::ranges::upper_bound(archive_ends_, member) - archive_ends_.begin());
}

u64 version_plan::first_member(u64 archive) const {
  return archive == 0 || archive_ends_.empty()
             ? 0
             : archive_ends_[std::min(archive, archive_ends_.size()) - 1];
}

std::string_view version_plan::name_of(u64 member) const {
  return member < names_.size() ? std::string_view(names_[member]) : "";
}

std::optional<version_plan::place> version_plan::place_of(u64 member) const {
  return member < places_.size() ? places_[member] : std::nullopt;
}

version_plan::stem_use version_plan::use_of(std::string_view stem) const {
  const auto found = stems_.find(stem);
  return found == stems_.end() ? stem_use{} : found->second;
}

}  // namespace lzend::detail
