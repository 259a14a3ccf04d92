// Builds the tables of an `archive::state`: from the directories, or from the blocks that are left.
#include <algorithm>

#include "access/archive_state.hpp"
#include "access/patchy_reader.hpp"
#include "access/phrase_reader.hpp"
#include "format/toolkit.hpp"
#include "format/v1/v1.hpp"

namespace lzend {

using detail::file_format;
using detail::u64;

namespace {

/// About what the tables take for each of the concatenated archives, with one small frame.
constexpr u64 memory_of_part = detail::kibibyte;
/// A directory is held as bytes while its members are made, which take up to five times as much.
constexpr u64 memory_a_directory_byte = 6;

}  // namespace

void archive::state::open(const warning_callback& on_warning) {
  const detail::file_survey found =
      detail::survey(file_, std::max(memory_, detail::mebibyte) / memory_of_part);
  u64 directories = found.left_out * detail::cache_line;
  for (const detail::archive_place& place : found.archives) {
    if (place.version != file_format::toolkit)
      directories += place.end - place.start - place.directory_position;
  }
  const u64 tables = (found.archives.size() + found.left_out) * memory_of_part;
  // With long names the factor is about 2, and the exact count follows.
  if (found.left_out != 0 ||
      tables + 2 * directories > std::max(detail::shares::names(memory_), detail::mebibyte))
    refuse_names(tables + memory_a_directory_byte * directories);
  // Each costs a read, so in a file of many frames it is the first ones and the last.
  constexpr u64 most_watched = 64;
  std::vector<u64> watched;
  const auto watch = [&](u64 end) {
    if (watched.size() == most_watched) watched.erase(watched.begin() + most_watched / 2);
    watched.push_back(end);
  };
  for (const detail::archive_place& place : found.archives) {
    reader_slot& slot = slot_for(place.version);
    detail::archive_facts facts = slot.reader->add(place);
    const std::vector<detail::frame_facts> frames = std::move(facts.frames);
    begin_part(place, std::move(facts));
    for (const detail::frame_facts& next : frames) {
      add_frame(slot, next);
      for (const u64 end : next.telling_ends) watch(end);
    }
    // In version 1, the block with the last hash comes just before the directory.
    if (place.version == file_format::version_1) watch(place.start + place.directory_position);
    if (found.torn && parts_.size() == found.torn->whole_before) info_.torn_at = info_.text_size;
  }
  const auto tear = [&] {
    return data_error(errc::truncated,
                      "truncated or damaged archive: no end mark for the one that starts",
                      found.torn->offset);
  };
  if (found.torn && !on_warning) throw tear();
  if (opened_.file != nullptr) opened_.file->watch(watched);
  set_aside();
  if (found.torn) on_warning(tear().what() + std::string("; it is left out"));
}

void archive::state::recover() {
  recovered_ = true;
  std::vector<detail::found_archive> all = detail::scan_blocks(file_);
  for (const detail::found_archive& found : all)
    names_memory_ += sizeof found + found.blocks.capacity() * sizeof(detail::found_block);
  if (const u64 tables = all.size() * memory_of_part;
      tables > std::max(memory_for_names(), detail::mebibyte))
    refuse_names(2 * tables);
  for (detail::found_archive& found : all) {
    const bool is_packed = found.version == file_format::version_2;
    for (detail::recovered_part& left : is_packed ? recover_packed(file_, found, memory_)
                                                  : recover_phrases(file_, std::move(found))) {
      begin_part(left.place.value_or(detail::archive_place{}), std::move(left.facts));
      parts_.back().is_cut = left.is_cut;
      parts_.back().has_lost_names = left.has_lost_names;
      for (detail::recovered_frame& next : left.frames) {
        reader_slot& slot = slot_for(is_packed ? file_format::version_2 : file_format::version_1);
        if (is_packed) {
          packed_->add(std::move(std::get<detail::packed_frame>(next.blocks)));
        } else {
          static_cast<detail::patchy_reader&>(*slot.reader).add(std::get<1>(next.blocks));
        }
        add_frame(slot, {next.text_size, 0, 0});
      }
    }
  }
  if (parts_.empty())
    throw data_error(errc::wrong_format, "no sound block of an archive is found", 0);
  load_memory_ = detail::no_budget;
  set_aside();
}

archive::state::reader_slot& archive::state::slot_for(file_format format) {
  reader_slot& slot = readers_.at(static_cast<std::size_t>(format));
  if (slot.reader) return slot;
  if (format == file_format::version_2) {
    auto reader = std::make_unique<detail::packed_reader>(file_, memory_, threads_);
    packed_ = reader.get();
    slot.reader = std::move(reader);
  } else if (recovered_) {
    slot.reader = std::make_unique<detail::patchy_reader>(file_, memory_);
  } else {
    auto index = format == file_format::toolkit ? detail::make_toolkit_index(file_)
                                                : detail::v1::make_index(file_);
    slot.reader = std::make_unique<detail::phrase_reader>(std::move(index), memory_);
  }
  return slot;
}

void archive::state::begin_part(const detail::archive_place& place, detail::archive_facts facts) {
  info_.file_size = file_.size();
  info_.limit = parts_.empty() ? facts.limit : std::max(info_.limit, facts.limit);
  const parser_options options{.limit = facts.limit,
                               .fast = facts.parsing == parsing::fast,
                               .level = std::min(facts.level, highest_level),
                               .extreme = facts.extreme,
                               .unwrap = facts.may_unwrap};
  parts_.push_back({place,
                    options,
                    facts.parsing,
                    {info_.text_size, 0},
                    info_.members.size(),
                    facts.members.size()});
  if (place.version == file_format::toolkit) info_.format = format::toolkit;
  info_.parsing = std::max(info_.parsing, facts.parsing);
  info_.level = std::max(info_.level, facts.level);
  info_.unwrapped = info_.unwrapped || facts.unwrapped;
  names_memory_ += memory_of_part;
  for (member& named : facts.members) {
    named.offset += info_.text_size;
    names_memory_ += detail::memory_of_members(1, named.name.size());
  }
  if (names_memory_ > std::max(detail::shares::names(memory_), detail::mebibyte)) {
    // The rest of the file is taken to have names as its start does.
    refuse_names(place.end == 0 ? names_memory_ : 2 * names_memory_ * (file_.size() / place.end));
  }
  if (info_.members.empty()) {
    info_.members = std::move(facts.members);
    return;
  }
  std::ranges::move(facts.members, std::back_inserter(info_.members));
}

void archive::state::add_frame(reader_slot& slot, const detail::frame_facts& facts) {
  if (facts.text_size >= detail::text_bound - info_.text_size) {
    detail::throw_damaged("an impossible size", parts_.back().place.start);
  }
  frames_.push_back(
      {slot.reader.get(), slot.frames++, {info_.text_size, facts.text_size}, info_.phrases});
  info_.text_size += facts.text_size;
  info_.phrases += facts.phrases;
  info_.frames += 1;
  info_.decode_memory = std::max(info_.decode_memory, facts.memory);
  parts_.back().text.size += facts.text_size;
  parts_.back().decode_memory = std::max(parts_.back().decode_memory, facts.memory);
  load_memory_ += facts.memory;
  if (slot.reader.get() != packed_) phrase_memory_ = std::max(phrase_memory_, facts.memory);
}

}  // namespace lzend
