#include "codec/frame_speller.hpp"

#include "base/shares.hpp"

namespace lzend::detail {

void frame_speller::move_to(std::unique_ptr<spooled_text> spool,
                            std::span<const block_entry> blocks) {
  limit_ring(frame_entry::smallest_ring);
  spool->begin(*store_, blocks);
  spool_ = std::move(spool);
  store_.reset();
}

void frame_speller::restart() {
  ring_.reset();
  if (spool_) limit_ring(frame_entry::smallest_ring);
  released_ = size();
  at_ = store_ ? store_->size() : 0;
}

void frame_speller::add_group(const block& from, sequence_group next) {
  const u64 start = size();
  if (spool_) {
    spool_->add_group(from, next);
    waiting_memory_ += sizeof(waiting_group) + next.checks.size() * sizeof(text_check) +
                       placed_group::memory_for({.series = next.layout.lines.series().size(),
                                                 .stretches = next.layout.stretches()});
  } else {
    for (const sequence& added : next.sequences) {
      if (!store_->add_checked(added)) throw_impossible_sequence(from.offset);
    }
    released_ = size();
  }
  const u64 reach = next.inner_reach(start);
  const u64 outer_size = size() - start + next.layout.lines.added();
  groups_.push_back({std::move(next.layout), std::move(next.checks), from.offset, start,
                     std::max(reach, size()), outer_size});
}

bool frame_speller::has_batch(u64 budget) const {
  return size() - released_ >= shares::spooled_batch(budget) ||
         waiting_memory_ >= shares::waiting_layouts(budget);
}

bool frame_speller::release() {
  released_ = size();
  waiting_memory_ = 0;
  return has_text();
}

/// Adds the inner text up to `until` to the ring.
void frame_speller::expand(u64 until) {
  text_ring& ring = *ring_;
  const sequence_store& store = *store_;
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
    return add(store.literals() + first, count);
  };
  const auto add_recent = [&](u64 from, u64 count) { return ring.visit(from, count, add); };
  while (ring.end() < until) {
    const placed_sequence& here = store[at_];
    const u64 first = here.literals_start();
    if (ring.end() < first) {
      const u64 from = ring.end() - here.distance;
      const u64 source = from < recent ? store.locate_source(here, from) : 0;
      pieces = 0;
      walk_sequences(store, {from, std::min(until, first) - here.distance, source}, recent, stack_,
                     add_literals, add_recent);
      ring.note_miss(from, pieces);
    } else {
      const u64 end = store[at_ + 1].start;
      add_literals(here.literal_at(ring.end()), std::min(until, end) - ring.end());
      if (end <= until) ++at_;
    }
  }
}

// A turned stretch is fetched from its end to its start. The ring turns that into reads in order.
void frame_speller::expand_from_spool(u64 until) {
  ring_->reserve(until - ring_->end());
  spool_->read({ring_->end(), until - ring_->end()}, true,
               [&](std::string_view text) { ring_->add(as_bytes(text.data()), text.size()); });
}

void frame_speller::fetch(u64 from, std::span<u8> out) {
  const u64 until = from + out.size();
  while (ring_->end() < until) {
    const u64 end = std::min(until, ring_->end() + piece);
    spool_ ? expand_from_spool(end) : expand(end);
  }
  const auto put = [&](const u8* bytes, u64 count) {
    copy_bytes(out.data(), bytes, count);
    out = out.subspan(count);
    return true;
  };
  if (from >= ring_->start()) {
    ring_->visit(from, out.size(), put);
  } else if (spool_) {
    spool_->read({from, out.size()}, false,
                 [&](std::string_view text) { put(as_bytes(text.data()), text.size()); });
  } else {
    spell_text(*store_, from, out, stack_);
  }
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
