#include "codec/frame_speller.hpp"

namespace lzend::detail {

void frame_speller::begin_group(v2::group next, u64 offset) {
  inner_start_ = store_.text_size();
  for (const sequence& own : next.sequences) {
    if (!store_.add_checked(own)) v2::throw_impossible_sequence(offset);
  }
  group_ = std::move(next);
  offset_ = offset;
  outer_size_ = store_.text_size() - inner_start_ + group_.layout.added();
  done_ = checked_ = 0;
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
    const placed_sequence& own = store_[at_];
    const u64 first = own.literals_start();
    if (ring.end() < first) {
      const u64 from = ring.end() - own.distance;
      const u64 source = from < recent ? store_.locate_source(own, from) : 0;
      pieces = 0;
      walk_sequences(store_, {from, std::min(until, first) - own.distance, source}, recent, stack_,
                     add_literals, add_recent);
      ring.note_miss(from, pieces);
    } else {
      const u64 end = store_[at_ + 1].start;
      add_literals(own.literal + (ring.end() - first), std::min(until, end) - ring.end());
      if (end <= until) ++at_;
    }
  }
}

u64 frame_speller::spell(std::span<u8> out) {
  u64 stop = outer_size_;
  if (checked_ < group_.checks.size()) {
    stop = group_.checks[checked_].end;
    if (stop == done_) {
      if (hash_.take() != group_.checks[checked_++].hash) {
        throw_damaged("wrong checksum of the text, in the block", offset_);
      }
      unchecked_ = false;
      return 0;
    }
  }
  out = out.first(std::min({u64{out.size()}, stop - done_, piece}));
  const u64 from = inner_start_ + group_.layout.inner_before(done_);
  const u64 until = inner_start_ + group_.layout.inner_before(done_ + out.size());
  expand(until);
  u8* target = out.data() + out.size() - (until - from);
  ring_->visit(from, until - from, [&](const u8* bytes, u64 count) {
    copy_bytes(target, bytes, count);
    target += count;
    return true;
  });
  group_.layout.wrap(done_, out);
  hash_.add(as_text(out.data(), out.size()));
  unchecked_ = true;
  done_ += out.size();
  return out.size();
}

void frame_speller::expect_checked(u64 offset) const {
  if (unchecked_) throw_damaged("no checksum of the text, in the frame that ends", offset);
}

}  // namespace lzend::detail
