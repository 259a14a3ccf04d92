#include "format/v2/directory.hpp"

#include <utility>

#include "base/shares.hpp"
#include "expand/sequence_store.hpp"
#include "format/v2/catalogue_blocks.hpp"
#include "format/v2/literal_block.hpp"

namespace lzend::detail {
namespace {

constexpr u64 extreme_flag = 1;
constexpr u64 keep_lines_flag = 2;
constexpr u64 increment_flag = 8;
constexpr u64 originals_flag = 16;
constexpr u64 all_flags = extreme_flag | keep_lines_flag | increment_flag | originals_flag;

/// A mark ends by the next block that the directory knows of.
void announce_marks(const storage& file, const archive_place& place,
                    const std::vector<frame_entry>& frames, const std::vector<u64>& marks) {
  auto next = marks.begin();
  const auto announce_before = [&](u64 end) {
    if (next != marks.end() && *next < end) file.will_read(place.start + *next, end - *next);
    next = std::lower_bound(next, marks.end(), end);
  };
  for (const frame_entry& frame : frames) {
    for (const block_entry& listed : frame.blocks()) announce_before(listed.position);
  }
  if (next == marks.end()) return;
  // The catalogue lies between the last marks and the directory.
  const auto locator = catalogue_locator::find(file, place);
  announce_before(locator ? locator->position : place.directory_position);
}

}  // namespace

std::string packed_header::payload() const {
  std::string out;
  put_number(out, static_cast<u64>(parsing::packed));
  put_number(out, limit == no_limit ? 0 : limit);
  put_number(out, static_cast<u64>(level));
  put_number(out, (extreme ? extreme_flag : 0) | (unwrap ? 0 : keep_lines_flag) |
                      (base ? increment_flag : 0) | (has_originals ? originals_flag : 0));
  if (base) base->point.put(out);
  return out;
}

packed_header packed_header::read(const block& from) {
  constexpr auto packed = static_cast<u64>(parsing::packed);
  field_reader fields = from.fields(block_kind::header);
  fields.require(fields.choice("parsing", packed + 1) == packed, "an impossible number");
  const u64 limit = fields.number();
  const u64 level = fields.number(1, 255);
  const u64 flags = fields.flags(all_flags);
  packed_header head{limit == 0 ? no_limit : limit, static_cast<int>(level),
                     (flags & extreme_flag) != 0, (flags & keep_lines_flag) == 0};
  if ((flags & increment_flag) != 0) head.base = base_link{base_point::read(fields)};
  head.has_originals = (flags & originals_flag) != 0;
  fields.expect_end();
  return head;
}

packed_header packed_header::read(const storage& file, const archive_place& place) {
  std::string buffer;
  packed_header head = read(read_block(file, place.start + signature_size, place, buffer));
  if (!head.base) return head;
  const u64 next = place.start + signature_size + buffer.size();
  try {
    if (static_cast<block_kind>(read_string(file, next, 1)[0]) == block_kind::base)
      head.base->take_name(read_block(file, next, place, buffer, place.end));
  } catch (const data_error&) {
    head.base->name.clear();  // It is only a hint.
  }
  return head;
}

archive_facts packed_header::facts() const {
  return {.parsing = parsing::packed,
          .limit = limit,
          .level = level,
          .extreme = extreme,
          .may_unwrap = unwrap,
          .base = base};
}

block_entry block_entry::of(const block& from, const archive_origin& origin) {
  block_entry entry{from.offset - origin.start, from.size(), {}};
  field_reader fields(from.payload, from.offset);
  if (from.kind == block_kind::literals) {
    entry.totals.literals = read_literal_count(fields);
  } else {
    entry.totals = block_totals::read(fields, from.kind == block_kind::changed_sequences);
    fields.require(from.kind == entry.kind(), "a block out of order");
  }
  return entry;
}

u64 block_entry::decode_memory() const {
  return totals.is_group() ? sequence_group::memory_for(totals) + 5 * size
                           : literal_decoder::memory_for(size, totals.literals);
}

void block_needs::allow_for(const block_entry& next) {
  u64& memory = next.totals.is_group() ? group_memory : block_memory;
  memory = std::max(memory, next.decode_memory());
  largest_block = std::max(largest_block, next.size);
}

// A block that arrives in pieces is gathered in a buffer that doubles.
u64 block_needs::decode_memory(u64 literals, const block_totals& groups) const {
  return sequence_store::memory_for(literals, groups.sequences, groups.text) + block_memory +
         group_memory + 2 * largest_block + frame_entry::smallest_ring;
}

void frame_entry::add(const block_entry& next, u64 offset) {
  if (next.totals.is_group()) {
    if (next.totals.literals > literals_ - totals_.literals) {
      throw_damaged("a block out of order", offset);
    }
    totals_ += next.totals;
  } else {
    literals_ += next.totals.literals;
  }
  if (std::max(totals_.text, literals_) > sequence::most_text) {
    throw_damaged("an impossible size", offset);
  }
  needs_.allow_for(next);
  blocks_.push_back(next);
}

void frame_entry::expect_whole(u64 offset) const {
  if (literals_ == 0 || totals_.literals != literals_) {
    throw_damaged("a frame whose literals and sequences differ", offset);
  }
}

void noted_members::put(std::string& directory) const {
  for (const u64 value : {prefix.count, prefix.size, u64{marks.size()}}) {
    put_number(directory, value);
  }
  u64 last = 0;
  for (const u64 position : marks) put_number(directory, position - std::exchange(last, position));
}

void packed_directory::expect_fits(const packed_header& head, u64 offset) const {
  if (!head.has_originals && !recipes.all().empty()) throw_directory_differs(offset);
  if (!head.base) return;
  if (frames.size() != 1) throw_damaged("an increment that has not one frame", offset);
  if (head.base->point.text + frames[0].totals().text > sequence::most_text)
    throw_damaged("an impossible size", offset);
}

std::string packed_directory::frame_bytes(const std::vector<frame_entry>& frames, bool coded) {
  std::string out;
  put_number(out, frames.size());
  u64 end = 0;
  u64 total = 0;
  for (const frame_entry& frame : frames) {
    put_number(out, frame.blocks().size());
    for (const block_entry& next : frame.blocks()) {
      put_number(out, next.position - end);
      put_number(out, next.size);
      next.totals.put(out, coded);
      end = next.position + next.size;
    }
    total += frame.totals().outer_text();
    if (total >= text_bound) throw error(errc::does_not_fit, "too much text for one archive");
  }
  return out;
}

// Counts only steer loops that take bytes off the directory, so no claim is allocated on trust.
packed_directory packed_directory::read(const ending_reader& ending, u64 archive_start,
                                        bool with_members) {
  field_reader fields = ending.directory();
  constexpr u64 overhead = block_overhead(block_kind::literals);
  const u64 own_position = fields.offset() - archive_start;
  packed_directory result;
  u64 end = 0;
  u64 total = 0;
  for (u64 frames = fields.number(); frames != 0; --frames) {
    frame_entry& frame = result.frames.emplace_back();
    for (u64 blocks = fields.number(); blocks != 0; --blocks) {
      const u64 position = end + fields.number(0, own_position - end);
      const u64 size = fields.number(
          overhead, std::min(own_position - position, overhead + largest_long_payload));
      frame.add({position, size, block_totals::read(fields, ending.is_coded())}, fields.offset());
      end = position + size;
    }
    frame.expect_whole(fields.offset());
    total += frame.totals().outer_text();
    fields.require(total < text_bound, "an impossible size");
  }
  if (ending.is_coded()) {
    result.noted.prefix = {fields.number(), fields.number(0, total)};
    for (u64 count = fields.number(), position = 0; count != 0; --count) {
      position += fields.number(1, own_position - 1 - position);
      result.noted.marks.push_back(position);
    }
  }
  const member_prefix& noted = result.noted.prefix;
  result.members = read_members(
      fields, total, noted.count != 0 ? std::optional(noted.size) : std::nullopt, with_members);
  result.recipes = recipe_blocks::read(fields, archive_start);
  fields.expect_end();
  return result;
}

void packed_directory::fetch_noted(const storage& file, const archive_place& place, u64 memory) {
  if (noted.prefix == member_prefix{} && noted.marks.empty()) return;
  const u64 end = place.start + place.directory_position;
  const u64 count = std::min(noted.prefix.count, noted.marks.size() * mark::most_members);
  std::string buffer;
  const auto mark_at = [&](u64 position) {
    return mark::of(read_block(file, place.start + position, place, buffer, end));
  };
  announce_marks(file, place, frames, noted.marks);
  // The marks say how long their names are, so the figure is known before any is decoded.
  u64 name_bytes = 0;
  for (const u64 position : noted.marks)
    name_bytes += mark_at(position).value_or(mark{}).name_bytes;
  if (const u64 needed = memory_of_members(count, name_bytes); needed > shares::names(memory)) {
    u64 reading = 0;
    for (const frame_entry& frame : frames) reading = std::max(reading, 2 * frame.block_memory());
    // Whoever opens the archive may go on to build a tree of the names, or to write them again.
    throw memory_error("listing",
                       needed + shares::rewritten_names(count, name_bytes) +
                           shares::budget_to_parse_again(reading),
                       memory);
  }
  std::vector<member> all;
  all.reserve(count + members.size());
  member_prefix reached;
  for (const u64 position : noted.marks) {
    const auto next = mark_at(position);
    if (!next || next->before != reached || next->after.count > count) throw_directory_differs(end);
    next->append_members(all);
    reached = next->after;
  }
  if (reached != noted.prefix) throw_directory_differs(end);
  std::ranges::move(members, std::back_inserter(all));
  members = std::move(all);
}

}  // namespace lzend::detail
