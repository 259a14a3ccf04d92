#include "codec/spooled_text.hpp"

#include "access/frame_pieces.hpp"
#include "base/shares.hpp"

namespace lzend::detail {
namespace {

/// What a decoder holds beside the reader. A block is gathered in a buffer that doubles, and copied
/// twice on its way to the spool. Each has an entry in two lists and in three maps, of which all
/// but one grow by doubling.
u64 beside_reader(const frame_entry& frame) {
  return 4 * frame.largest_block() + frame.group_memory() + frame_entry::smallest_ring +
         frame.blocks().size() * (4 * sizeof(block_entry) + 5 * sizeof(frame_block));
}

}  // namespace

u64 spooled_text::least_memory(const frame_entry& frame) {
  return shares::budget_beside_waiting_layouts(beside_reader(frame) + frame.block_memory() +
                                               frame.group_memory() + shares::least_windows);
}

void spooled_text::fit(const frame_entry& frame, u64 budget) {
  memory_ = budget - shares::waiting_layouts(budget) - beside_reader(frame);
}

void spooled_text::add_literals(const block& from, const block_totals& totals) {
  reader_.reset();
  last_offset_ = from.offset;
  blocks_.add(from.payload, totals);
}

// The spool's groups have no layouts, so that its text is the inner text.
void spooled_text::add_group(const block& from, const sequence_group& next) {
  reader_.reset();
  last_offset_ = from.offset;
  next.layout.is_plain() ? blocks_.add(from.payload, next.totals()) : blocks_.add(next.sequences);
}

void spooled_text::read(extent range, bool goes_on, const byte_callback& output) try {
  if (!reader_) reader_.emplace(blocks_.file(), memory_, threads_).add(blocks_.map());
  read_pieces(*reader_, 0, range, goes_on ? size() : 0,
              [&](const frame_piece& piece) { piece.pass_to(output); });
} catch (const base_fault&) {
  throw;
} catch (const data_error&) {
  // The reader's own message has an offset of the spool.
  throw_damaged("impossible content in some block up to the one", last_offset_);
}

}  // namespace lzend::detail
