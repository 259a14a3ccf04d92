#include "format/other_blocks.hpp"

namespace lzend::detail {
namespace {

void announce_all_but_literals(const storage& file, const archive_place& place,
                               const std::vector<frame_entry>& frames) {
  u64 from = 0;
  for (const frame_entry& frame : frames) {
    for (const block_entry& next : frame.blocks()) {
      if (next.totals.is_group()) continue;
      file.will_read(place.start + from, next.position - from);
      from = next.position + next.size;
    }
  }
  file.will_read(place.start + from, place.end - place.start - from);
}

}  // namespace

phrase_tally check_all_but_literals(const storage& file, const archive_place& place) {
  const std::vector<frame_entry> frames =
      packed_directory::read(read_ending(file, place), place.start, false).frames;
  announce_all_but_literals(file, place, frames);
  phrase_tally tally;
  block_order order(place);
  std::string buffer;
  stream_decoder streams;
  u64 offset = place.start + signature_size;
  const auto check_until = [&](u64 end) {
    for (; offset < end; offset += buffer.size()) {
      const block next = read_block(file, offset, place, buffer, end);
      if (order.take(next) != block_order::role::content) continue;
      if (!is_group(next.kind)) throw_directory_differs(next.offset);
      for (const sequence& own : sequence_group::read(next, order.limit(), streams).sequences)
        tally.longest_phrase = std::max(tally.longest_phrase, own.copy + 1);
    }
  };
  for (const frame_entry& frame : frames) {
    tally.frame_breaks += static_cast<u64>(tally.phrases != 0);
    tally.phrases += frame.literals();
    for (const block_entry& next : frame.blocks()) {
      if (next.totals.is_group()) continue;
      check_until(place.start + next.position);
      order.pass(next, offset);
      offset += next.size;
    }
  }
  check_until(place.end);
  if (!order.is_finished()) throw_directory_differs(place.start + place.directory_position);
  return tally;
}

}  // namespace lzend::detail
