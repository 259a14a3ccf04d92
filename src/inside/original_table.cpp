#include "inside/original_table.hpp"

#include "inside/shared_listings.hpp"

namespace lzend::detail {
namespace {

constexpr u64 cached_recipes = 2 * recipe_block_size;

}  // namespace

original_table& original_table::of(const archive& source) {
  const auto make = [](const archive& own) -> std::shared_ptr<void> {
    return std::make_shared<original_table>(own);
  };
  original_table& table = *static_cast<original_table*>(attachment_of(source, make));
  const std::scoped_lock lock(table.loading_);
  if (!table.is_loaded_) table.load(source);
  return table;
}

original_table::original_table(const archive& source)
    : file_(storage_of(source)), map_(map_of(source)) {
  blocks_.set_capacity(cached_recipes);
}

block original_table::read_listed(const recipe_block& listed, std::string& buffer) const {
  if (listed.size == 0) throw_missing(listed.offset);
  return read_block(file_, listed.offset, {listed.offset - listed.position, file_format::version_2},
                    buffer, listed.offset + listed.size);
}

// A list that does not fit is refused with a figure for all, at the rate of those so far.
void original_table::load(const archive& source) {
  all_.clear();
  fault_ = nullptr;
  recipes_ = 0;
  u64 listed_bytes = 0;
  for (const archive_part& part : map_.parts()) {
    for (const recipe_block& next : part.recipes.all()) {
      if (!next.is_list()) continue;
      file_.will_read(next.offset, next.size);
      listed_bytes += next.size;
    }
  }
  name_budget& names = shared_listings::of(source).names();
  u64 memory = 0;
  u64 counted = 0;
  for (u64 number = 0; number < map_.parts().size(); ++number) {
    load_part(number, [&](u64 block_size) {
      for (const placed_original& next : std::span(all_).subspan(counted))
        memory += 2 * (sizeof next + next.name.size() + next.member.size());
      counted = all_.size();
      listed_bytes -= block_size;
      claim_.reset();
      try {
        claim_ = names.take(memory);
      } catch (const memory_error& problem) {
        const u64 rest = listed_bytes / sizeof(original::sha256) * (memory / counted);
        throw memory_error("listing the originals", problem.needed() + 2 * (memory + rest),
                           problem.allowed());
      }
    });
  }
  is_loaded_ = true;
}

void original_table::load_part(u64 number, const std::function<void(u64)>& count_memory) {
  const archive_part& part = map_.parts()[number];
  const auto note = [&](const std::function<void()>& work) {
    try {
      work();
    } catch (const data_error&) {
      if (!fault_) fault_ = std::current_exception();
    }
  };
  // A recipe that no list names is that of a lost original.
  const auto expect_next = [&](u64 start, u64 last_end, u64 offset) {
    if (start != last_end) note([&] { throw_missing(offset); });
  };
  const u64 earlier = std::exchange(recipes_, recipes_ + part.recipes.total());
  u64 text_end = 0;
  u64 recipe_end = 0;
  std::string buffer;
  for (const recipe_block& next : part.recipes.all()) {
    if (!next.is_list()) continue;
    check_stop();
    note([&] {
      for (listed_original& file : originals_in(read_listed(next, buffer))) {
        if (file.text.offset < text_end || file.recipe.offset < recipe_end ||
            (file.text.end() > part.text.size && !map_.is_recovered())) {
          throw_damaged("an original out of place", next.offset);
        }
        expect_next(file.recipe.offset, std::exchange(recipe_end, file.recipe.end()), next.offset);
        text_end = file.text.end();
        file.text.offset += part.text.offset;
        all_.push_back({std::move(file), number, earlier});
      }
    });
    if (!all_.empty()) count_memory(next.size);
  }
  if (recipe_end < part.recipes.total())
    expect_next(part.recipes.total(), recipe_end, part.recipes.all().back().offset);
}

std::span<const recipe_block> original_table::blocks_for(u64 part, extent range) const {
  const std::vector<recipe_block>& all = map_.parts()[part].recipes.all();
  const auto ends_before = [&](const recipe_block& next) {
    return next.held.end() <= range.offset;
  };
  const auto starts_within = [&](const recipe_block& next) {
    return next.held.offset < range.end();
  };
  const auto first = std::ranges::partition_point(all, ends_before);
  return {first, std::partition_point(first, all.end(), starts_within)};
}

u64 original_table::offset_of(u64 part, u64 position) const {
  const auto blocks = blocks_for(part, {position, 1});
  return blocks.empty() ? map_.parts()[part].place.start : blocks[0].offset;
}

void original_table::will_read(u64 part, extent range) const {
  for (const recipe_block& next : blocks_for(part, range)) file_.will_read(next.offset, next.size);
}

void original_table::read(u64 part, extent range, const byte_callback& take) {
  u64 at = range.offset;
  for (const recipe_block& next : blocks_for(part, range)) {
    if (next.is_list()) continue;
    if (next.held.offset > at) break;
    check_stop();
    const auto bytes = blocks_.get(next.offset, next.held.size, [&] {
      std::string buffer;
      return std::make_shared<const std::string>(recipes_in(read_listed(next, buffer), next.held));
    });
    const std::string_view wanted =
        std::string_view(*bytes).substr(at - next.held.offset, range.end() - at);
    at += wanted.size();
    take(wanted);
  }
  if (at != range.end()) throw_missing(offset_of(part, at));
}

}  // namespace lzend::detail
