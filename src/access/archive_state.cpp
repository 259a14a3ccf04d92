#include "access/archive_state.hpp"

#include <algorithm>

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
  file_.watch(watched);
  set_aside();
  if (!found.torn) return;
  const data_error problem(errc::truncated,
                           "truncated or damaged archive: no end mark for the one that starts",
                           found.torn->offset);
  if (!on_warning) throw data_error(problem);
  on_warning(problem.what() + std::string("; it is left out"));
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
    slot.reader = std::make_unique<detail::phrase_reader>(std::move(index), file_mutex_, memory_);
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

// Each reader may use the whole budget, so unless all frames fit at once, they take turns.
void archive::state::turn_to(detail::frame_reader* reader) {
  if (load_memory_ <= memory_) return;
  detail::frame_reader* before = last_reader_.exchange(reader);
  if (before != nullptr && before != reader) before->unload();
}

u64 archive::state::frame_at(u64 offset) const {
  const auto before = [&](const frame& other) { return other.text.end() <= offset; };
  return static_cast<u64>(std::ranges::partition_point(frames_, before) - frames_.begin());
}

/// Calls `take(frame, window, offset in it, size)` for the pieces of a range.
template <class Take>
void archive::state::visit(extent range, u64 planned_end, Take take) {
  for (u64 at = range.offset; at < range.end();) {
    const frame& holder = frames_[frame_at(at)];
    const u64 offset = at - holder.text.offset;
    const u64 wanted = std::min(range.end(), holder.text.end()) - at;
    const u64 planned = std::min(std::max(planned_end, range.end()), holder.text.end()) - at;
    turn_to(holder.reader);
    const detail::window_handle window =
        holder.reader->window(holder.number, offset, wanted, planned);
    const u64 end = std::min(offset + wanted, window->end());
    for (u64 from = offset; from < end; from += detail::frame_reader::narrow_window) {
      take(holder, *window, from - window->start,
           std::min(end - from, detail::frame_reader::narrow_window));
    }
    at += end - offset;
  }
}

void archive::state::copy(extent range, u64 planned_end, const byte_callback& output) {
  visit(range, planned_end,
        [&](const frame& holder, const detail::frame_window& window, u64 from, u64 size) {
          const u64 position = holder.text.offset + window.start + from;
          if (position == holder.text.offset &&
              std::max(planned_end, range.end()) >= holder.text.end() &&
              !hashes_.is_right(holder.text)) {
            hashes_.begin(position, holder.reader->checks(holder.number));
          }
          const std::string_view mask = window.damage ? window.mask.view().substr(from, size) : "";
          const u64 sound =
              std::min(mask.find(static_cast<char>(detail::frame_window::lost)), size);
          hashes_.see(position, window.text.view().substr(from, sound));
          if (sound != 0) output(window.text.view().substr(from, sound));
          if (sound < size) std::rethrow_exception(window.damage);
        });
}

void archive::state::copy_lossy(extent range, u64 planned_end, const lossy_callback& output) {
  visit(range, planned_end,
        [&](const frame& /*holder*/, const detail::frame_window& window, u64 from, u64 size) {
          output(window.text.view().substr(from, size),
                 window.damage ? window.mask.view().substr(from, size) : "");
        });
}

std::array<const member*, 2> archive::state::members_named(std::string_view name) {
  // Sorting costs about as much as this many searches from front to back.
  constexpr u64 lookups_before_sorting = 16;
  const auto name_of = [](const member* next) { return std::string_view(next->name); };
  std::array<const member*, 2> found{};
  const std::scoped_lock lock(by_name_mutex_);
  if (++lookups_ < lookups_before_sorting) {
    for (const member& next : info_.members) {
      if (next.name == name && found[1] == nullptr) found.at(found[0] == nullptr ? 0 : 1) = &next;
    }
    return found;
  }
  if (by_name_.empty()) {
    by_name_.reserve(info_.members.size());
    for (const member& next : info_.members) by_name_.push_back(&next);
    std::ranges::stable_sort(by_name_, {}, name_of);
  }
  auto next = std::ranges::lower_bound(by_name_, name, {}, name_of);
  for (const member*& slot : found) {
    if (next != by_name_.end() && (*next)->name == name) slot = *next++;
  }
  return found;
}

std::vector<phrase> archive::state::phrases(u64 first) {
  if (info_.unwrapped) detail::throw_unwrapped();
  const auto after = std::partition_point(frames_.begin(), frames_.end(), [&](const frame& other) {
    return other.first_phrase <= first;
  });
  const frame& holder = after[-1];
  turn_to(holder.reader);
  return holder.reader->phrases(holder.number, first - holder.first_phrase, holder.first_phrase);
}

void archive::state::load_all() {
  if (load_memory_ > memory_) throw memory_error("loading", load_memory_, memory_);
  for (const reader_slot& slot : readers_) {
    if (slot.reader) slot.reader->load_all();
  }
}

void archive::state::unload() {
  for (const reader_slot& slot : readers_) {
    if (slot.reader) slot.reader->unload();
  }
}

u64 archive::state::least_memory() const {
  return packed_ != nullptr ? packed_->least_memory() : 0;
}

void archive::state::set_aside() {
  for (const reader_slot& slot : readers_) {
    if (slot.reader) slot.reader->set_aside(names_memory_ + claims_.used());
  }
}

// A budget that could not read a block anyway may still list.
u64 archive::state::memory_for_names() const {
  const u64 reading = least_memory() + detail::shares::least_windows;
  const u64 most =
      std::min(detail::shares::names(memory_),
               reading < memory_ ? std::max(memory_ - reading, detail::mebibyte) : memory_);
  return most - std::min(most, names_memory_);
}

detail::name_budget::claim archive::state::claim(u64 bytes) {
  // A few names are left to the process's own overhead.
  constexpr u64 uncounted = 256 * detail::kibibyte;
  auto taken = claims_.take(bytes, memory_for_names() + uncounted);
  if (!taken) refuse_names(bytes);
  set_aside();
  return taken;
}

void archive::state::refuse_names(u64 bytes) const {
  const u64 names = names_memory_ + claims_.used() + bytes;
  throw memory_error(
      "listing", detail::shares::budget_for_names(names, std::max(least_memory(), phrase_memory_)),
      memory_);
}

u64 archive::state::memory_for_rewrite() const {
  u64 name_bytes = 0;
  for (const member& next : info_.members) name_bytes += next.name.size();
  const u64 held =
      (names_memory_ + detail::shares::rewritten_names(info_.members.size(), name_bytes)) /
      detail::mebibyte * detail::mebibyte;
  if (held == 0 || held + detail::shares::least_parser <= memory_) return memory_ - held;
  throw memory_error(
      "writing so many names",
      held + detail::shares::budget_to_parse_again(std::max(least_memory(), phrase_memory_)),
      memory_);
}

std::shared_ptr<const detail::catalogue> archive::state::catalogue_of(u64 part_number) {
  const std::scoped_lock lock(catalogue_mutex_);
  part& holder = parts_[part_number];
  if (!holder.catalogue) {
    holder.catalogue =
        std::make_shared<const detail::catalogue>(file_, holder.place, holder.text.size, memory_);
  }
  return holder.catalogue;
}

std::optional<std::string> archive::state::listed_rows(extent text) {
  const auto holder = std::ranges::partition_point(
      parts_, [&](const part& other) { return other.text.end() <= text.offset; });
  if (holder == parts_.end()) return std::nullopt;
  return catalogue_of(static_cast<u64>(holder - parts_.begin()))
      ->rows_for({text.offset - holder->text.offset, text.size});
}

}  // namespace lzend
