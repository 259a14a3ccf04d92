#include "format/v2/directory.hpp"

#include "expand/sequence_store.hpp"
#include "format/v2/literal_block.hpp"

namespace lzend::detail::v2 {
namespace {

constexpr u64 extreme_flag = 1;
constexpr u64 keep_lines_flag = 2;
constexpr u64 all_flags = extreme_flag | keep_lines_flag;

}  // namespace

std::string header::payload() const {
  std::string out;
  put_number(out, static_cast<u64>(parsing::packed));
  put_number(out, limit == no_limit ? 0 : limit);
  put_number(out, static_cast<u64>(level));
  put_number(out, (extreme ? extreme_flag : 0) | (unwrap ? 0 : keep_lines_flag));
  return out;
}

header header::read(const block& from) {
  constexpr auto packed = static_cast<u64>(parsing::packed);
  field_reader fields = from.fields(block_kind::header);
  fields.require(fields.choice("parsing", packed + 1) == packed, "an impossible number");
  const u64 limit = fields.number();
  const u64 level = fields.number(1, 255);
  const u64 flags = fields.choice("flags", all_flags + 1);
  fields.expect_end();
  return {limit == 0 ? no_limit : limit, static_cast<int>(level), (flags & extreme_flag) != 0,
          (flags & keep_lines_flag) == 0};
}

block_entry block_entry::of(const block& from, const archive_origin& origin) {
  block_entry entry{from.offset - origin.start, from.size(), {}};
  field_reader fields(from.payload, from.offset);
  if (from.kind == block_kind::literals) {
    entry.totals.literals = read_literal_count(fields);
  } else {
    entry.totals = block_totals::read(fields);
    fields.require(from.kind == entry.kind(), "a block out of order");
  }
  return entry;
}

void frame_entry::add(const block_entry& next, u64 offset) {
  const block_totals& own = next.totals;
  if (own.is_group()) {
    if (own.literals > literals_ - totals_.literals) throw_damaged("a block out of order", offset);
    totals_ = {totals_.sequences + own.sequences, totals_.literals + own.literals,
               totals_.text + own.text, totals_.added + own.added, totals_.series + own.series};
    group_memory_ = std::max(group_memory_, group::memory_for(own) + 5 * next.size);
  } else {
    literals_ += own.literals;
    block_memory_ = std::max(block_memory_, literal_decoder::memory_for(next.size, own.literals));
  }
  if (std::max(totals_.text, literals_) > sequence::most_text) {
    throw_damaged("an impossible size", offset);
  }
  largest_block_ = std::max(largest_block_, next.size);
  blocks_.push_back(next);
}

void frame_entry::expect_whole(u64 offset) const {
  if (literals_ == 0 || totals_.literals != literals_) {
    throw_damaged("a frame whose literals and sequences differ", offset);
  }
}

// A block that arrives in pieces is gathered in a buffer that doubles.
u64 frame_entry::decode_memory() const {
  return sequence_store::memory_for(literals_, totals_.sequences, totals_.text) + block_memory_ +
         group_memory_ + 2 * largest_block_ + smallest_ring;
}

std::string directory::bytes(const std::vector<frame_entry>& frames, const member_list& members) {
  std::string out;
  put_number(out, frames.size());
  u64 end = 0;
  u64 total = 0;
  for (const frame_entry& frame : frames) {
    put_number(out, frame.blocks().size());
    for (const block_entry& next : frame.blocks()) {
      put_number(out, next.position - end);
      put_number(out, next.size);
      next.totals.put(out);
      end = next.position + next.size;
    }
    total += frame.totals().outer_text();
    if (total >= text_bound) throw error(errc::does_not_fit, "too much text for one archive");
  }
  members.put(out, total);
  return out;
}

// Counts only steer loops that take bytes off the directory, so no claim is allocated on trust.
directory directory::read(field_reader fields, u64 archive_start) {
  constexpr u64 overhead = block_overhead(block_kind::literals);
  const u64 own_position = fields.offset() - archive_start;
  directory result;
  u64 end = 0;
  u64 total = 0;
  for (u64 frames = fields.number(); frames != 0; --frames) {
    frame_entry& frame = result.frames.emplace_back();
    for (u64 blocks = fields.number(); blocks != 0; --blocks) {
      const u64 position = end + fields.number(0, own_position - end);
      const u64 size = fields.number(
          overhead, std::min(own_position - position, overhead + largest_long_payload));
      frame.add({position, size, block_totals::read(fields)}, fields.offset());
      end = position + size;
    }
    frame.expect_whole(fields.offset());
    total += frame.totals().outer_text();
    fields.require(total < text_bound, "an impossible size");
  }
  result.members = read_members(fields, total);
  return result;
}

field_reader read_listed_block(const input_file& file, const archive_origin& origin,
                               const block_entry& entry, byte_buffer& buffer) {
  const u64 offset = origin.start + entry.position;
  // One huge page is quicker to get than dozens of small ones.
  if (entry.size > page_block::huge_page / 8) buffer.resize(page_block::huge_page);
  file.copy(offset, buffer.resize(entry.size));
  const block found = open_block(buffer.view(), offset, origin);
  if (found.kind != entry.kind() || block_entry::of(found, origin) != entry) {
    throw_damaged("a block differs from its index", offset);
  }
  return {found.payload, offset};
}

}  // namespace lzend::detail::v2
