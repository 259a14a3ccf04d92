#include <lzend/originals.hpp>

#include "inside/sound_originals.hpp"

namespace lzend {

using detail::u64;

std::string sha256_text(const original& file) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string text;
  for (const unsigned byte : file.sha256) text.append({digits[byte / 16], digits[byte % 16]});
  return text;
}

bool has_originals(const archive& source) {
  return std::ranges::any_of(detail::map_of(source).parts(),
                             [](const auto& part) { return !part.recipes.all().empty(); });
}

void list_originals(const archive& source, const std::function<void(const original&)>& take) {
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): the callback may destroy `source`.
  const archive kept = source;
  const detail::original_table& table = detail::original_table::of(kept);
  for (const original& next : table.all()) take(next);
  if (table.fault()) std::rethrow_exception(table.fault());
}

std::vector<bool> detail::sound_originals(const contents& left, const damage_report& damage) {
  original_table& table = original_table::of(left.source());
  const auto has_holes = [&](extent text) {
    auto hit = std::ranges::partition_point(damage.members, [&](const damaged_member& next) {
      const member whole = left[next.member];
      return whole.offset + whole.size <= text.offset;
    });
    for (; hit != damage.members.end() && left[hit->member].offset < text.end(); ++hit) {
      const u64 start = left[hit->member].offset;
      const auto hole = std::ranges::partition_point(
          hit->holes, [&](const extent& next) { return start + next.end() <= text.offset; });
      if (hole != hit->holes.end() && start + hole->offset < text.end()) return true;
    }
    return false;
  };
  const auto has_recipe = [&](const placed_original& file) {
    try {
      table.read(file.part, file.recipe, [](std::string_view /*sound*/) {});
      return true;
    } catch (const data_error&) {
      return false;
    }
  };
  std::vector<bool> sound;
  for (const placed_original& next : table.all()) {
    sound.push_back(table.has_text_of(next) && (next.text.size == 0 || !has_holes(next.text)) &&
                    has_recipe(next));
  }
  return sound;
}

lost_originals find_lost_originals(const contents& left, const damage_report& damage) {
  const detail::original_table& table = detail::original_table::of(left.source());
  const std::vector<bool> sound = detail::sound_originals(left.as_text(), damage);
  lost_originals lost{{}, table.fault() != nullptr};
  for (u64 number = 0; number < sound.size(); ++number) {
    if (!sound[number]) lost.names.push_back(table.all()[number].name);
  }
  return lost;
}

}  // namespace lzend
