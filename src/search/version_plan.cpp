#include "search/version_plan.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "search/version_names.hpp"

namespace lzend::detail {
namespace {

/// Finds the longest end that two names share and that starts at a border in both. Returns where it
/// starts in `name`, or `no_limit`.
u64 shared_start(std::string_view name, std::string_view other) {
  const auto common = static_cast<u64>(
      std::mismatch(name.rbegin(), name.rend(), other.rbegin(), other.rend()).first -
      name.rbegin());
  if (common == 0) return no_limit;
  const std::vector<u64> others = borders_of(other);
  for (const u64 border : borders_of(name)) {
    const u64 size = name.size() - border;
    if (size <= common && std::ranges::binary_search(others, other.size() - size)) return border;
  }
  return no_limit;
}

/// Lengthens a prefix of `size` bytes that has no number or date, by the parts behind it that are
/// nothing but one. So of "app/1/x" and "web/1/x", the prefixes are "app/1/" and "web/1/".
u64 with_counters(std::string_view name, u64 size) {
  if (size == 0 || stem_of(name.substr(0, size)) != name.substr(0, size)) return size;
  for (u64 end = 0; (end = name.find('/', size)) != std::string_view::npos &&
                    stem_of(name.substr(size, end - size)) == "/";)
    size = end + 1;
  return size;
}

}  // namespace

void version_plan::add_archive(const contents& source) {
  for (std::size_t number = 0; number < source.size(); ++number) {
    names_.push_back(name_tree::safe_path(source[number].name));
    memory_ += 4 * sizeof(std::string) + names_.back().size();
  }
  archive_ends_.push_back(names_.size());
}

/// For each name, where the longest end starts that another name has too. When the names are sorted
/// by their bytes from last to first, those two lie close together.
std::vector<u64> version_plan::recurring_starts() const {
  std::vector<u64> order(names_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](u64 a, u64 b) {
    return std::lexicographical_compare(names_[a].rbegin(), names_[a].rend(), names_[b].rbegin(),
                                        names_[b].rend());
  });
  std::vector<u64> starts(names_.size(), no_limit);
  // A name that merely ends alike may lie between the two.
  constexpr u64 reach = 3;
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
    const std::string_view name = names_[i];
    if (starts[i] != no_limit)
      prefixes.emplace(archive_of(i), name.substr(0, with_counters(name, starts[i])));
  }
  places_.resize(names_.size());
  std::map<std::pair<u64, std::string_view>, u64> versions;
  std::set<std::string_view> whole_names;  // Of the version with no prefix that is being gathered.
  const auto use = [&](std::string_view name, u64 member) {
    stem_use& found = stems_[stem_of(name)];
    found = {found.count + 1, std::max(found.last, member)};
  };
  for (u64 i = names_.size(); i-- != 0;) {
    const std::string_view name = names_[i];
    const u64 archive = archive_of(i);
    if (i + 1 == archive_ends_[archive]) whole_names.clear();
    use(name, i);
    const std::vector<u64> borders = borders_of(name);
    const auto border = std::ranges::find_if(borders, [&](u64 size) {
      return prefixes.contains({archive, name.substr(0, size)});
    });
    if (border == borders.end()) continue;
    const u64 size = *border;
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
