#include "codec/frame_speller.hpp"

namespace lzend::detail {

void frame_speller::add_group(sequence_group next, u64 offset) {
  const u64 start = store_.text_size();
  for (const sequence& added : next.sequences) {
    if (!store_.add_checked(added)) throw_impossible_sequence(offset);
  }
  const u64 reach = next.inner_reach(start);
  const u64 outer_size = store_.text_size() - start + next.layout.lines.added();
  groups_.push_back(
      {std::move(next.layout), std::move(next.checks), offset, start, reach, outer_size});
}

/// Adds the inner text up to `until` to the ring.
void frame_speller::expand(u64 until) {
  text_ring& ring = *ring_;
  if (ring.is_too_narrow() && ring.size() < widest_ring_) ring.widen();
  u64 pieces = 0;
  ring.reserve(until - ring.end());
  const u64 recent = ring.start(until - ring.end());
  const auto add = [&](const u8* bytes, u64 count) {
    ring.add(bytes, count);
    return true;
  };
  const auto add_literals = [&](u64 first, u64 count) {
    ++pieces;
    return add(store_.literals() + first, count);
  };
  const auto add_recent = [&](u64 from, u64 count) { return ring.visit(from, count, add); };
  while (ring.end() < until) {
    const placed_sequence& here = store_[at_];
    const u64 first = here.literals_start();
    if (ring.end() < first) {
      const u64 from = ring.end() - here.distance;
      const u64 source = from < recent ? store_.locate_source(here, from) : 0;
      pieces = 0;
      walk_sequences(store_, {from, std::min(until, first) - here.distance, source}, recent, stack_,
                     add_literals, add_recent);
      ring.note_miss(from, pieces);
    } else {
      const u64 end = store_[at_ + 1].start;
      add_literals(here.literal_at(ring.end()), std::min(until, end) - ring.end());
      if (end <= until) ++at_;
    }
  }
}

void frame_speller::fetch(u64 from, std::span<u8> out) {
  const u64 until = from + out.size();
  while (ring_->end() < until) expand(std::min(until, ring_->end() + piece));
  if (from < ring_->start()) return spell_text(store_, from, out, stack_);
  ring_->visit(from, out.size(), [&](const u8* bytes, u64 count) {
    copy_bytes(out.data(), bytes, count);
    out = out.subspan(count);
    return true;
  });
}

u64 frame_speller::spell(std::span<u8> out) {
  waiting_group& next = groups_.front();
  const bool has_check = next.checked < next.checks.size();
  const u64 stop = has_check ? next.checks[next.checked].end : next.outer_size;
  out = out.first(std::min({u64{out.size()}, stop - next.done, piece}));
  unchecked_ = stop != next.done;
  if (unchecked_) {
    next.layout.restore(next.done, out, [&](u64 from, std::span<u8> part) {
      fetch(next.inner_start + from, part);
    });
    hash_.add(as_text(out.data(), out.size()));
    next.done += out.size();
  } else if (hash_.take() != next.checks[next.checked++].hash) {
    throw_wrong_text(next.offset);
  }
  if (next.done == next.outer_size && next.checked == next.checks.size()) groups_.pop_front();
  return out.size();
}

void frame_speller::expect_checked(u64 offset) const {
  if (!groups_.empty()) throw_impossible_turn(groups_.front().offset);
  if (unchecked_) throw_damaged("no checksum of the text, in the frame that ends", offset);
}

}  // namespace lzend::detail
