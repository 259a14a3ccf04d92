#include "access/archive_state.hpp"

#include <algorithm>

#include "access/packed_reader.hpp"
#include "access/phrase_reader.hpp"
#include "format/toolkit.hpp"
#include "format/v1/v1.hpp"

namespace lzend {

using detail::file_format;

void archive::state::open(const warning_callback& on_warning) {
  const detail::file_survey found = detail::survey(file_);
  info_.file_size = file_.size();
  info_.limit = 0;
  for (const detail::archive_place& place : found.archives) {
    add(place);
    if (found.torn && parts_.size() == found.torn->whole_before) info_.torn_at = info_.text_size;
  }
  if (!found.torn) return;
  const data_error problem(errc::truncated,
                           "truncated or damaged archive: no end mark for the one that starts",
                           found.torn->offset);
  if (!on_warning) throw data_error(problem);
  on_warning(problem.what() + std::string("; it is left out"));
}

std::unique_ptr<detail::frame_reader> archive::state::make_reader(file_format format) {
  if (format == file_format::version_2) {
    return std::make_unique<detail::packed_reader>(file_, memory_, threads_);
  }
  auto index = format == file_format::toolkit ? detail::make_toolkit_index(file_)
                                              : detail::v1::make_index(file_);
  return std::make_unique<detail::phrase_reader>(std::move(index), file_mutex_, memory_);
}

void archive::state::add(const detail::archive_place& place) {
  reader_slot& slot = readers_.at(static_cast<std::size_t>(place.version));
  if (!slot.reader) slot.reader = make_reader(place.version);
  detail::archive_facts facts = slot.reader->add(place);
  parts_.push_back({place, facts.parsing, facts.limit, info_.text_size, info_.members.size()});
  if (place.version == file_format::toolkit) info_.format = format::toolkit;
  info_.parsing = std::max(info_.parsing, facts.parsing);
  info_.limit = std::max(info_.limit, facts.limit);
  info_.level = std::max(info_.level, facts.level);
  info_.unwrapped = info_.unwrapped || facts.unwrapped;
  for (member& named : facts.members) {
    named.offset += info_.text_size;
    info_.members.push_back(std::move(named));
  }
  for (const detail::frame_facts& next : facts.frames) {
    const u64 end = info_.text_size + next.text_size;
    if (end >= detail::text_bound) detail::throw_damaged("an impossible size", place.start);
    frames_.push_back({slot.reader.get(), slot.frames++, info_.text_size, end, info_.phrases});
    info_.text_size = end;
    info_.phrases += next.phrases;
    info_.frames += 1;
    info_.decode_memory = std::max(info_.decode_memory, next.memory);
    parts_.back().decode_memory = std::max(parts_.back().decode_memory, next.memory);
    load_memory_ += next.memory;
  }
}

// Each reader may use the whole budget, so unless all frames fit at once, they take turns.
void archive::state::turn_to(detail::frame_reader* reader) {
  if (load_memory_ <= memory_) return;
  detail::frame_reader* before = last_reader_.exchange(reader);
  if (before != nullptr && before != reader) before->unload();
}

void archive::state::read(u64 offset, std::span<detail::u8> out, u64 planned_end) {
  auto own = std::partition_point(frames_.begin(), frames_.end(),
                                  [&](const frame& other) { return other.text_end <= offset; });
  for (; !out.empty(); ++own) {
    const u64 size = std::min<u64>(out.size(), own->text_end - offset);
    turn_to(own->reader);
    own->reader->read(own->number, offset - own->text_start, out.first(size),
                      std::min(planned_end, own->text_end) - offset);
    offset += size;
    out = out.subspan(size);
  }
}

std::vector<phrase> archive::state::phrases(u64 first) {
  if (info_.unwrapped) detail::v2::throw_unwrapped();
  const auto after = std::partition_point(frames_.begin(), frames_.end(), [&](const frame& other) {
    return other.first_phrase <= first;
  });
  const frame& own = after[-1];
  turn_to(own.reader);
  return own.reader->phrases(own.number, first - own.first_phrase, own.first_phrase);
}

void archive::state::load_all() {
  if (load_memory_ > memory_) throw memory_error("loading", load_memory_, memory_);
  for (const reader_slot& slot : readers_) {
    if (slot.reader) slot.reader->load_all();
  }
}

}  // namespace lzend
