#include "inside/shared_listings.hpp"

#include "access/behind_archive.hpp"
#include "base/shares.hpp"

namespace lzend::detail {

shared_listings& shared_listings::of(const archive& source) {
  const auto make = [](const archive& own) -> std::shared_ptr<void> {
    return std::make_shared<shared_listings>(own);
  };
  return *static_cast<shared_listings*>(attachment_of(source, make));
}

shared_listings::shared_listings(const archive& source)
    : file_(storage_of(source)),
      map_(map_of(source)),
      memory_(budget_of(source).memory()),
      names_(budget_of(source)),
      bases_(memory_, false) {}

std::shared_ptr<const catalogue> shared_listings::catalogue_of(u64 part) {
  constexpr u64 most_open = 4;
  const archive_part& own = map_.parts()[part];
  const std::scoped_lock lock(mutex_);
  for (const auto& [number, open] : catalogues_) {
    if (number == part) return open;
  }
  if (catalogues_.size() == most_open) catalogues_.pop_front();
  const auto opened = std::make_shared<const catalogue>(
      read_catalogue(file_, own.place, own.text.size, shares::catalogue(memory_)), memory_,
      [&] { return bases_.add(ancestors_of(file_, map_, own)); });
  return catalogues_.emplace_back(part, opened).second;
}

std::optional<std::string> shared_listings::rows_for(extent text) {
  const u64 part = map_.part_at(text.offset);
  if (part == map_.parts().size()) return std::nullopt;
  return catalogue_of(part)->rows_for({text.offset - map_.parts()[part].text.offset, text.size});
}

}  // namespace lzend::detail
