#include "format/frame_past.hpp"

namespace lzend::detail {
namespace {

/// Adds `used` of a block.
void borrow(packed_frame& frame, const frame_block& from, const block_totals& used,
            const std::shared_ptr<const base_file>& home) {
  std::shared_ptr<const borrowed_block> borrowed = from.borrowed;
  const bool moves = home && from.home() == nullptr;
  if (moves || (!borrowed && used != from.entry.totals))
    borrowed = std::make_shared<const borrowed_block>(borrowed_block{home, from.stored().totals});
  frame.add({from.entry.position, from.entry.size, used}, from.offset, std::move(borrowed));
}

}  // namespace

packed_frame past_of(const packed_frame& frame, const base_point& point,
                     const std::shared_ptr<const base_file>& home) {
  packed_frame past(frame.limit);
  past.lack_of_base = frame.lack_of_base;
  for (const frame_block& next : frame.literal_blocks) {
    if (next.first_literal >= point.literals) break;
    const u64 count = std::min(next.entry.totals.literals, point.literals - next.first_literal);
    borrow(past, next, {.literals = count}, home);
  }
  for (const frame_block& next : frame.groups) {
    if (next.inner_start >= point.text) break;
    const block_totals& all = next.entry.totals;
    block_totals used{all.sequences, all.literals, all.text};
    if (next.inner_start + all.text > point.text) {
      // A damaged frame may have lost count of its sequences. Reading the group then fails.
      used = {std::clamp<u64>(point.sequences - next.first_sequence, 1, all.sequences),
              point.literals - next.first_literal, point.text - next.inner_start};
    }
    borrow(past, next, used, home);
  }
  return past;
}

packed_frame lost_past(const base_point& point, u64 offset) {
  packed_frame past(0);
  past.add({0, 0, {.literals = point.literals}}, offset);
  past.add({0, 0, {point.sequences, point.literals, point.text}}, offset);
  return past;
}

void hide(packed_frame& past) {
  for (frame_block& next : past.groups) next.outer_start = 0;
  past.hidden_groups = past.groups.size();
  past.hidden_text = past.totals.text;
}

void extend(packed_frame& frame, const packed_frame& own,
            const std::shared_ptr<const base_file>& home) {
  frame.limit = std::max(frame.limit, own.limit);
  for (const auto* kind : {&own.literal_blocks, &own.groups}) {
    for (const frame_block& next : *kind) borrow(frame, next, next.entry.totals, home);
  }
}

frame_entry entry_of(const packed_frame& frame) {
  frame_entry all;
  for (const auto* kind : {&frame.literal_blocks, &frame.groups}) {
    for (const frame_block& next : *kind) {
      all.add(next.entry, next.offset);
      all.allow_for(next.stored());
    }
  }
  return all;
}

std::unique_ptr<sequence_store> store_for_end(const packed_frame& frame,
                                              const sequence_group& last) {
  const frame_block& place = frame.groups.back();
  auto store =
      std::make_unique<sequence_store>(place.inner_start, place.first_literal, frame.literals);
  for (const sequence& next : last.sequences) store->add(next);
  return store;
}

void borrowed_past::load(sequence_store& store, u64 threads, u64 spare) const {
  load_frame(file(), map, frame_part::whole, map.loading_threads(threads, spare), store,
             [](u64 /*number*/, const sequence_group& /*rest*/) {});
}

}  // namespace lzend::detail
