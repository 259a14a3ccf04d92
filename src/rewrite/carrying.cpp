#include "rewrite/carrying.hpp"

namespace lzend::detail {

carried_originals::carried_originals(const archive& source, part_span parts, const placer& place) {
  if (std::ranges::all_of(parts, [](const auto& part) { return part.recipes.all().empty(); }))
    return;
  table_ = &original_table::of(source);
  if (table_->fault() && !map_of(source).is_recovered()) std::rethrow_exception(table_->fault());
  const auto first = static_cast<u64>(parts.data() - map_of(source).parts().data());
  const std::vector<placed_original>& all = table_->all();
  for (auto next = std::ranges::lower_bound(all, first, {}, &placed_original::part);
       next != all.end() && next->part < first + parts.size(); ++next) {
    if (const auto offset = place(*next)) kept_.emplace_back(&*next, *offset);
  }
}

void carried_originals::write_to(text_encoder& out) const {
  for (const auto& [file, offset] : kept_) {
    table_->will_read(file->part, file->recipe);
    table_->read(file->part, file->recipe, [&](std::string_view part) { out.add_recipe(part); });
    original moved = *file;
    moved.text.offset = offset;
    out.add_original(moved);
  }
}

}  // namespace lzend::detail
