#include "inside/catalogue.hpp"

#include <charconv>

#include "access/catalogue_bases.hpp"
#include "base/shares.hpp"

namespace lzend::detail {

catalogue::catalogue(std::string bytes, u64 memory, const std::function<base_list()>& bases) {
  if (bytes.empty()) return;
  const extra_options extra = extra_options().set_bases(needs_base(bytes) ? bases() : base_list());
  try {
    rows_ = archive::open_bytes(std::move(bytes), archive::recovery::never,
                                {shares::open_catalogue(memory), nullptr, 1}, extra);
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

}  // namespace lzend::detail
