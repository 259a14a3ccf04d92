#include "inside/catalogue.hpp"

#include <charconv>

#include "base/shares.hpp"

namespace lzend::detail {

catalogue::catalogue(const storage& file, const archive_place& place, u64 text_size, u64 memory) {
  std::string bytes = read_catalogue(file, place, text_size, shares::catalogue(memory));
  if (bytes.empty()) return;
  try {
    rows_ = archive::from_bytes(std::move(bytes), {shares::open_catalogue(memory), nullptr, 1});
    for (const member& next : rows_->info().members) {
      extent text;
      const char* const end = next.name.data() + next.name.size();
      const char* const colon = std::from_chars(next.name.data(), end, text.offset).ptr;
      if (colon != end) std::from_chars(colon + 1, end, text.size);
      if (catalogue_name(text) != next.name ||
          next.size > std::min(text.size, shares::open_catalogue(memory)))
        continue;
      listed_[{text.offset, text.size}] = {next.offset, next.size};
    }
  } catch (const error&) {
    listed_.clear();
  }
}

std::optional<std::string> catalogue::rows_for(extent text) const try {
  const auto found = listed_.find({text.offset, text.size});
  if (found == listed_.end()) return std::nullopt;
  return rows_->read(found->second.offset, found->second.size);
} catch (const error&) {
  return std::nullopt;
}

std::vector<member_rows> catalogue::all(u64 memory) const {
  std::vector<member_rows> found;
  for (const auto& [key, place] : listed_) {
    if (place.size > memory) break;
    memory -= place.size;
    const extent text{key.first, key.second};
    if (auto rows = rows_for(text)) found.push_back({text, std::move(*rows)});
  }
  return found;
}

}  // namespace lzend::detail
