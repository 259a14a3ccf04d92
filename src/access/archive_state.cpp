#include "access/archive_state.hpp"

#include <algorithm>

#include "base/memory_budget.hpp"
#include "base/shares.hpp"

namespace lzend {

using detail::file_format;
using detail::u64;

namespace {

/// About what the map and the readers hold for each concatenated archive that has one small frame.
constexpr u64 memory_of_part = detail::kibibyte;
/// A directory is held as bytes while its members are made of them. Those take about as much again
/// if their names are long, and up to five times as much if they are short.
constexpr u64 least_memory_a_directory_byte = 2;
constexpr u64 most_memory_a_directory_byte = 6;

bool starts_archive_behind(const storage& file, const detail::found_block& last) {
  const u64 start = detail::zeros_after(file, last.offset + last.size, file.size());
  const std::string bytes =
      detail::read_string(file, start, std::min(file.size() - start, detail::signature_size - 1));
  return last.kind == detail::block_kind::end && !bytes.empty() &&
         detail::archive_signature(file_format::version_2).starts_with(bytes);
}

}  // namespace

archive::state::state(detail::opened_storage file, u64 memory, unsigned threads)
    : opened_(std::move(file)),
      map(opened_.bytes->size()),
      frames(*opened_.bytes, memory, threads),
      budget(memory, threads, frames),
      text(map, frames) {}

archive::state::handle archive::state::make(const detail::opened_storage& file,
                                            const archive_options& options) {
  return std::make_shared<state>(file, detail::budget_or_default(options.memory) - file.held_memory,
                                 options.threads);
}

archive::state::handle archive::state::open(const detail::opened_storage& file, recovery when,
                                            const archive_options& options,
                                            const extra_options& extra) {
  const stop_scope heeded(extra.stop_token());
  const auto by_index = [&](const warning_callback& on_warning) {
    handle opened = make(file, options);
    opened->read_directories(on_warning, extra);
    return opened;
  };
  const auto by_scan = [&] {
    handle opened = make(file, options);
    opened->read_sound_blocks(extra);
    return opened;
  };
  if (when == recovery::never) return by_index(options.on_warning);
  if (when == recovery::always) return by_scan();
  try {
    return by_index(nullptr);
  } catch (const foreign_error&) {
    throw;
  } catch (const data_error& fault) {
    handle opened;
    try {
      opened = by_scan();
    } catch (const data_error&) {
      throw data_error(fault);
    }
    if (extra.on_fault()) extra.on_fault()(fault);
    return opened;
  }
}

u64 archive::state::most_for_index() const {
  return std::max(detail::shares::names(budget.memory()), detail::mebibyte);
}

/// Refuses a file whose index cannot fit, before any directory is read. `begin_part` counts
/// exactly.
void archive::state::expect_room_for(const detail::file_survey& found) const {
  u64 directories = found.left_out * detail::cache_line;
  for (const detail::archive_place& place : found.archives) {
    if (place.version != file_format::toolkit)
      directories += place.end - place.start - place.directory_position;
  }
  const u64 tables = (found.archives.size() + found.left_out) * memory_of_part;
  if (found.left_out != 0 ||
      tables + least_memory_a_directory_byte * directories > most_for_index())
    budget.refuse_lists(tables + most_memory_a_directory_byte * directories);
}

detail::archive_facts archive::state::read_packed(const detail::archive_place& place,
                                                  detail::frame_joiner& joiner) const {
  std::vector<detail::packed_frame> own;
  detail::archive_facts facts = read_packed_index(file(), place, budget.memory(), own);
  joiner.begin_archive(map.parts().size(), place.start, facts.base);
  for (u64 i = 0; i < own.size(); ++i) joiner.add(std::move(own[i]), facts.frames[i]);
  return facts;
}

void archive::state::read_directories(const warning_callback& on_warning,
                                      const extra_options& extra) {
  const detail::file_survey found =
      detail::survey(file(), std::max(budget.memory(), detail::mebibyte) / memory_of_part);
  expect_room_for(found);
  detail::watch_list watched;
  const bool is_append = found.torn && found.torn->is_append;
  // Any other torn archive may have been a base.
  detail::frame_joiner joiner(
      file(), frames, budget,
      found.torn && !is_append ? extra_options(extra).set_may_lack_base(true) : extra, false);
  for (const detail::archive_place& place : found.archives) {
    const bool is_packed = place.version == file_format::version_2;
    if (!is_packed) joiner.forget();
    detail::archive_facts facts = is_packed ? read_packed(place, joiner) : frames.add(place);
    const std::vector<detail::frame_facts> own_frames = std::move(facts.frames);
    begin_part(place, std::move(facts), joiner);
    for (const detail::frame_facts& next : own_frames) {
      map.add_frame(next);
      for (const u64 end : next.telling_ends) watched.add(end);
    }
    // In version 1, the block with the last hash comes just before the directory.
    if (place.version == file_format::version_1)
      watched.add(place.start + place.directory_position);
    if (found.torn && map.parts().size() == found.torn->whole_before) map.note_tear();
  }
  const bool tells_append = is_append && extra.on_torn_append();
  if (found.torn && !on_warning && !tells_append) throw tear_error(*found.torn);
  if (opened_.file != nullptr) opened_.file->watch(watched.ends);
  budget.make_room_for(0);
  if (tells_append) return extra.on_torn_append()(tear_error(*found.torn));
  if (found.torn) on_warning(tear_error(*found.torn).what() + std::string("; it is left out"));
}

void archive::state::add_recovered(detail::recovered_part left, u64 offset,
                                   detail::frame_joiner& joiner) {
  joiner.begin_archive(map.parts().size(), offset, left.facts.base);
  std::vector<detail::frame_facts> own;
  for (detail::recovered_frame& next : left.frames) {
    own.push_back({next.text_size, 0, 0});
    if (auto* blocks = std::get_if<detail::packed_frame>(&next.blocks)) {
      joiner.add(std::move(*blocks), own.back());
    } else {
      joiner.forget();
      frames.add(std::get<std::shared_ptr<const detail::patchy_phrases>>(next.blocks));
    }
  }
  detail::archive_part& part =
      begin_part(left.place.value_or(detail::archive_place{}), std::move(left.facts), joiner);
  part.is_cut = left.is_cut;
  part.has_lost_names = left.has_lost_names;
  for (const detail::frame_facts& next : own) map.add_frame(next);
}

void archive::state::read_sound_blocks(const extra_options& extra) {
  map.note_recovery();
  frames.note_recovery();
  std::vector<detail::found_archive> all = detail::scan_blocks(file());
  for (const detail::found_archive& found : all)
    budget.count_index(sizeof found + found.blocks.capacity() * sizeof(detail::found_block));
  if (const u64 tables = all.size() * memory_of_part;
      tables > std::max(budget.for_lists(), detail::mebibyte))
    budget.refuse_lists(2 * tables);
  if (!all.empty() && starts_archive_behind(file(), all.back().blocks.back())) map.note_stump();
  detail::frame_joiner joiner(file(), frames, budget, extra, true);
  for (detail::found_archive& found : all) {
    const u64 start =
        found.blocks[0].offset - std::min(found.blocks[0].offset, found.blocks[0].position);
    for (detail::recovered_part& left : found.version == file_format::version_2
                                            ? recover_packed(file(), found, budget.memory())
                                            : recover_phrases(file(), std::move(found))) {
      add_recovered(std::move(left), start, joiner);
    }
  }
  if (map.parts().empty())
    throw data_error(errc::wrong_format, "no sound block of an archive is found", 0);
  budget.make_room_for(0);
}

detail::archive_part& archive::state::begin_part(const detail::archive_place& place,
                                                 detail::archive_facts facts,
                                                 const detail::frame_joiner& joiner) {
  budget.count_index(memory_of_part + facts.recipes.all().size() * sizeof(detail::recipe_block));
  budget.count_members(facts.members);
  if (const u64 index = budget.index(); index > most_for_index()) {
    // The rest of the file is taken to have as many names, for its size, as its start.
    budget.refuse_lists(place.end == 0 ? index : 2 * index * (file().size() / place.end));
  }
  return map.begin_part(place, std::move(facts), joiner.increment());
}

}  // namespace lzend
