#include "inside/shared_listings.hpp"

#include "access/behind_archive.hpp"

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
      names_(budget_of(source)) {}

const catalogue& shared_listings::catalogue_of(u64 part) {
  const archive_part& own = map_.parts()[part];
  const std::scoped_lock lock(mutex_);
  return catalogues_.try_emplace(part, file_, own.place, own.text.size, memory_).first->second;
}

std::optional<std::string> shared_listings::rows_for(extent text) {
  const u64 part = map_.part_at(text.offset);
  if (part == map_.parts().size()) return std::nullopt;
  return catalogue_of(part).rows_for({text.offset - map_.parts()[part].text.offset, text.size});
}

}  // namespace lzend::detail
