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

/// The ends of the blocks whose checksums show whether the file has been overwritten. Each costs a
/// read, so of a file with many frames it keeps the first ones and the last.
struct watch_list {
  static constexpr u64 most = 64;

  void add(u64 end) {
    if (ends.size() == most) ends.erase(ends.begin() + most / 2);
    ends.push_back(end);
  }

  std::vector<u64> ends;
};

data_error tear_error(const detail::tear& torn) {
  return {errc::truncated, "truncated or damaged archive: no end mark for the one that starts",
          torn.offset};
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

archive::state::handle archive::state::open(const detail::opened_storage& file,
                                            const archive_options& options) {
  handle opened = make(file, options);
  opened->read_directories(options.on_warning);
  return opened;
}

archive::state::handle archive::state::recover(const detail::opened_storage& file,
                                               const archive_options& options) {
  handle opened = make(file, options);
  opened->read_sound_blocks();
  return opened;
}

archive::state::handle archive::state::open_or_recover(
    const detail::opened_storage& file, const archive_options& options,
    const std::function<void(const data_error&)>& on_fault) try {
  return open(file, {options.memory, nullptr, options.threads});
} catch (const foreign_error&) {
  throw;
} catch (const data_error& fault) {
  handle opened;
  try {
    opened = recover(file, options);
  } catch (const data_error&) {
    throw data_error(fault);
  }
  if (on_fault) on_fault(fault);
  return opened;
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

void archive::state::read_directories(const warning_callback& on_warning) {
  const detail::file_survey found =
      detail::survey(file(), std::max(budget.memory(), detail::mebibyte) / memory_of_part);
  expect_room_for(found);
  watch_list watched;
  for (const detail::archive_place& place : found.archives) {
    detail::archive_facts facts = frames.add(place);
    const std::vector<detail::frame_facts> own_frames = std::move(facts.frames);
    begin_part(place, std::move(facts));
    for (const detail::frame_facts& next : own_frames) {
      map.add_frame(next);
      for (const u64 end : next.telling_ends) watched.add(end);
    }
    // In version 1, the block with the last hash comes just before the directory.
    if (place.version == file_format::version_1)
      watched.add(place.start + place.directory_position);
    if (found.torn && map.parts().size() == found.torn->whole_before) map.note_tear();
  }
  if (found.torn && !on_warning) throw tear_error(*found.torn);
  if (opened_.file != nullptr) opened_.file->watch(watched.ends);
  budget.make_room_for(0);
  if (found.torn) on_warning(tear_error(*found.torn).what() + std::string("; it is left out"));
}

void archive::state::read_sound_blocks() {
  map.note_recovery();
  std::vector<detail::found_archive> all = detail::scan_blocks(file());
  for (const detail::found_archive& found : all)
    budget.count_index(sizeof found + found.blocks.capacity() * sizeof(detail::found_block));
  if (const u64 tables = all.size() * memory_of_part;
      tables > std::max(budget.for_lists(), detail::mebibyte))
    budget.refuse_lists(2 * tables);
  for (detail::found_archive& found : all) {
    for (detail::recovered_part& left : found.version == file_format::version_2
                                            ? recover_packed(file(), found, budget.memory())
                                            : recover_phrases(file(), std::move(found))) {
      detail::archive_part& part =
          begin_part(left.place.value_or(detail::archive_place{}), std::move(left.facts));
      part.is_cut = left.is_cut;
      part.has_lost_names = left.has_lost_names;
      for (detail::recovered_frame& next : left.frames) {
        map.add_frame({next.text_size, 0, 0});
        frames.add(std::move(next));
      }
    }
  }
  if (map.parts().empty())
    throw data_error(errc::wrong_format, "no sound block of an archive is found", 0);
  budget.make_room_for(0);
}

detail::archive_part& archive::state::begin_part(const detail::archive_place& place,
                                                 detail::archive_facts facts) {
  budget.count_index(memory_of_part);
  budget.count_members(facts.members);
  if (const u64 index = budget.index(); index > most_for_index()) {
    // The rest of the file is taken to have as many names, for its size, as its start.
    budget.refuse_lists(place.end == 0 ? index : 2 * index * (file().size() / place.end));
  }
  return map.begin_part(place, std::move(facts));
}

}  // namespace lzend
