#include "parse/packed/packed_parser.hpp"

#include <utility>

#include "base/shares.hpp"

namespace lzend::detail {
namespace {

/// How far after a copy a recent distance may take up again.
constexpr u64 resume_span = 192;
/// After an insertion or a deletion, the bytes this far on are looked for near their old place.
constexpr u64 shift_probe = 16;
/// A match replaces a rival only if it goes this much further, and starts no more than this later.
constexpr u64 rival_margin = 16;

/// Shorter runs are left to the coder of the literals.
constexpr u64 shortest_run = 2048;
/// A run's first copy is this long, so that it expands in pieces no shorter.
constexpr u64 first_run_copy = 256;

/// A match that `extend` gives overlaps its source only if it is a run.
bool is_run(const long_match& found) { return found.length() > found.distance; }

}  // namespace

packed_sizes packed_sizes::plan(const level_settings& level, u64 limit, u64 budget) {
  packed_sizes sizes;
  const u64 longest = std::clamp(std::bit_floor(shares::longest_copy(budget)), 128 * kibibyte,
                                 text_ring::usual_size / 8);
  sizes.longest = std::min(longest, limit - 1);
  sizes.window = 8 * longest;
  sizes.block = level.block;
  sizes.near = level.near;
  sizes.lzma = level.lzma;
  return sizes;
}

u64 packed_sizes::memory(u64 table, u64 literals, u64 sequences, u64 text) const {
  return sequence_store::memory_for(literals + unparsed(), sequences + unparsed_sequences(),
                                    text + unparsed()) +
         table + window + std::min(window, page_block::huge_page) + chunk;
}

packed_parser::packed_parser(sequence_store& store, const packed_sizes& sizes, u64 block_origin)
    : store_(store),
      sizes_(sizes),
      loops_(choose_packed_kernels(sizes.vectors)),
      text_(store, sizes.window, loops_),
      placer_(store, text_, sizes.most_literals),
      judge_(sizes.near, sizes.lzma, sizes.longest),
      thinning_(sizes.patience),
      block_origin_(block_origin),
      block_start_(store[0].start) {
  thinning_.restart(store.text_size());
}

void packed_parser::warm_pages(stage_clock& clock) {
  store_.warm_pages(clock);
  text_.ring().warm_pages(clock);
  table_.warm_pages(clock);
}

void packed_parser::grow_table(u64 budget) {
  if (!far_ && table_.crowded() && memory() + table_.bytes() <= budget &&
      table_.bytes() <= shares::anchor_table(budget)) {
    table_.double_size();
  }
}

void packed_parser::read_through(frame_cache& cache, const table_sizes& tables) {
  table_.fit(tables.dense);
  text_.read_through(cache);
  far_ = std::make_unique<far_search>(cache, text_, tables.sparse);
}

void packed_parser::feed(std::string_view chunk, u64 budget) {
  const u64 window = sizes_.window;
  if (far_) {
    far_->begin_chunk(store_.text_size(), chunk.size());
  } else if (text_.ring().is_too_narrow() && memory() + window <= budget &&
             window <= shares::parser_ring(budget)) {
    text_.ring().widen();
    sizes_.window *= 2;
  }
  if (!far_) store_.grow_ahead();
  text_.add_input(chunk);
  parse(sizes_.longest + text_ring::margin, budget);
  const u64 here = store_.text_size();
  if (here > sizes_.longest + 1) placer_.settle(store_.locate(here - sizes_.longest - 1));
}

void packed_parser::finish(u64 budget) {
  parse(anchor::gram, budget);
  placer_.put_literals(text_.ring().end());
  placer_.settle(store_.size());
}

/// Parses until no more than `spare` bytes of the input are left.
void packed_parser::parse(u64 spare, u64 budget) {
  while (store_.text_size() + spare < text_.ring().end()) {
    grow_table(budget);
    run_ ? step_in_run() : step();
  }
}

void packed_parser::look_around(u64 here) {
  if (store_.used_literals() >= block_origin_ + sizes_.block) {
    block_origin_ += (store_.used_literals() - block_origin_) / sizes_.block * sizes_.block;
    block_start_ = here;
  }
  judge_.look_at(here,
                 as_text(text_.ring().at(here), std::min(horizon() - here, text_ring::margin)));
}

void packed_parser::step() {
  const u64 here = store_.text_size();
  look_around(here);
  anchors_.clear();
  long_match best;
  if (batch_ == 0 && here > text_.ring().start()) {
    best = resume(here);
    // The byte that ended the last copy may have ended one in another version too.
    if (!best || judge_.least().changes_recur)
      anchors_.push_back(anchor::at(here - 1, text_.ring().at(here - 1)));
  }
  batch_ = std::clamp(2 * batch_, first_batch, widest_batch);
  const u64 until =
      std::min(best ? std::max(best.from, here) : here + batch_, horizon() + 1 - anchor::gram);
  if (far_ || !judge_.is_random()) thinning_.restart(here);
  find_anchors(loops_, text_.ring().at(here), here, until - here,
               thinning_.density_at(here, judge_.least().density), anchors_, &table_);
  try_anchors(best) ? take(best) : placer_.put_literals(until);
}

/// The best match at a recent distance that starts soon after `here`.
long_match packed_parser::resume(u64 here) {
  long_match best;
  if (here + resume_span + agreement_overread > horizon()) return best;
  const u8* own = text_.ring().at(here);
  for (const u64 distance : placer_.recent_distances()) text_.expect(here, distance);
  for (const u64 distance : placer_.recent_distances()) {
    if (distance == 0 || distance > here || (far_ && !far_->may_resume(here, distance))) continue;
    const u64 span = best ? std::min(best.from - here + rival_margin, resume_span) : resume_span;
    const u64 size = span + agreement_overread;
    const u8* earlier = text_.bytes(here, distance, size);
    const u64 k = loops_.first_agreement(own, earlier, span, judge_.least().repeat);
    if (k == span) continue;
    const u64 equal = loops_.equal_after(own + k, earlier + k, size - k);
    const u64 from = here + k;
    if (!may_beat(best, from, distance)) continue;
    const u64 most = std::min({sizes_.longest, horizon() - from, distance});
    u64 length = std::min(equal, most);
    if (length == size - k) length += text_.equal_after(from + length, distance, most - length);
    if (length >= judge_.least().repeat &&
        !is_cheap(from, from + length, distance, judge_.least().near / 16)) {
      best = {from, from + length, distance};
    }
    if (const long_match whole = length == distance ? extend(from, distance) : long_match{};
        is_run(whole)) {
      return whole;
    }
  }
  return best ? best : resume_shifted(here);
}

/// The same at a distance near the last. Anchors would find only where the text first stood, and
/// only after a longer stretch.
long_match packed_parser::resume_shifted(u64 here) {
  const u64 last = placer_.recent_distances()[0];
  if (last <= resume_span || last > here || (far_ && !far_->may_resume(here, last))) return {};
  const u64 place = as_text(text_.bytes(here, last, resume_span), resume_span)
                        .find(as_text(text_.ring().at(here + shift_probe), shift_probe));
  if (place == std::string_view::npos) return {};
  const long_match found = extend(here + shift_probe, last + shift_probe - place);
  const u64 from = std::max(found.from, here);
  const u64 least = judge_.least().shifted(here >= block_start_ + last);
  const bool pays = found.until >= from + least &&
                    !is_cheap(from, found.until, found.distance, judge_.least().near / 16);
  return pays ? found : long_match{};
}

/// Whether a match is mostly runs of a byte, such as the gaps in an alignment, with fewer than
/// `least` other bytes. The block's coder does better with that, if it can see the source.
bool packed_parser::is_cheap(u64 from, u64 until, u64 distance, u64 least) const {
  if (!judge_.is_mostly_padded() || from < block_start_ + distance) return false;
  // A long match or a run is worth a copy whatever it holds, for the memory that it saves.
  if (until - from >= 16 * least || until - from > distance) return false;
  from = std::max(from, text_.ring().start());
  u64 changes = 0;
  for (u64 at = from + 1; at < until && changes < least; ++at) {
    changes += static_cast<u64>(*text_.ring().at(at) != *text_.ring().at(at - 1));
  }
  return changes < least;
}

/// Whether a match that holds `position` may fill the gap before `best`, or go further than it.
bool packed_parser::may_beat(const long_match& best, u64 position, u64 distance) {
  if (!best || position + 2 * rival_margin <= best.from) return true;
  return distance != best.distance && best.until + rival_margin <= horizon() &&
         text_.equal_after(best.until, distance, rival_margin) == rival_margin;
}

/// Enters the anchors, and tries the positions that they displace. True if there is a match.
bool packed_parser::try_anchors(long_match& best) {
  if (far_) {
    for (const anchor& next : anchors_) far_->table().prefetch_slot(next);
  }
  const u64 fresh_from = store_.size() == 0 ? 0 : store_[store_.size() - 1].literals_start() + 1;
  for (const anchor& next : anchors_) {
    if (best && next.position >= std::max(best.from, store_.text_size())) break;
    u64 old = table_.exchange(next);
    if (far_) old = far_->choose(next, old);
    if (old >= next.position) continue;
    const u64 distance = next.position - old;
    if (distance == refused_.distance && next.position < refused_.until) continue;
    if (!may_beat(best, next.position, distance)) continue;
    const long_match found = extend(next.position, distance);
    const u64 from = std::max(found.from, fresh_from);
    const u64 least = old >= block_start_ ? judge_.least().near : judge_.least().far;
    if (old >= block_start_) judge_.note_near_match(found.length(), distance);
    const bool further = best && found.until >= best.until + rival_margin;
    const u64 until = best ? std::min(found.until, best.from) : found.until;
    if (found.until >= store_.text_size() &&
        (further || (until >= from + least && !is_cheap(from, until, distance, least)))) {
      best = found;
    } else if (found.distance != refused_.distance || found.until > refused_.until) {
      refused_ = found;
    }
  }
  return static_cast<bool>(best);
}

long_match packed_parser::extend(u64 position, u64 distance) {
  const u64 longest = sizes_.longest;
  const u64 floor = std::min(position, std::max(placer_.floor(), distance));
  const u64 from =
      position - text_.equal_before(position, distance,
                                    std::min({position - floor, longest / 2, distance - 1}));
  const bool may_run = 2 * distance <= longest;
  const u64 most = std::min(from + std::min(longest, may_run ? longest : distance), horizon());
  long_match found{from, position + text_.equal_after(position, distance, most - position),
                   distance};
  if (found.length() < std::max(2 * distance, std::min(shortest_run, longest))) {
    found.until = std::min(found.until, from + distance);
  }
  return found;
}

void packed_parser::take(const long_match& found) {
  batch_ = 0;
  thinning_.restart(found.until);
  if (far_) {
    far_->take(found);
  } else if (const auto thinned = thinning_.mend(found.from - found.distance, found.length())) {
    index_thinned(*thinned);
  }
  // The next step starts with this slot.
  if (judge_.least().changes_recur && found.until + anchor::gram <= text_.ring().end())
    table_.prefetch_slot(anchor::at(found.until, text_.ring().at(found.until)));
  if (!is_run(found)) return placer_.put_match(found, judge_.least().piece);
  const u64 start = found.from - found.distance;
  const u64 first_copy = start + std::min(first_run_copy, sizes_.longest);
  placer_.put_literals(std::clamp(first_copy, found.from, found.until));
  run_ = {{start, found.until, found.distance}};
}

// Each copy is all of the run so far, in whole periods, and ends at the literal just before it.
// Once that is as long as a copy may be, its end stays, so that the chain of copies stays short.
void packed_parser::step_in_run() {
  long_match& known = run_->known;
  const u64 period = known.distance;
  const u64 here = store_.text_size();
  const u64 source_end = run_->source_end != 0 ? run_->source_end : here;
  const u64 wanted = std::min({source_end - known.from, sizes_.longest, horizon() - here});
  if (known.until <= here + wanted) {
    known.until += text_.equal_after(known.until, period, here + wanted + 1 - known.until);
  }
  const u64 most = std::min(wanted, known.until - std::min(known.until, here));
  const u64 length = most - std::min(most, (here + most - source_end) % period);
  const u64 distance = here + length - source_end;
  const bool copies =
      length >= judge_.least().piece && text_.equal_after(here, distance, length) == length;
  if (copies) placer_.put_copy(length, distance);
  if (wanted == sizes_.longest) run_->source_end = source_end;
  if (copies && store_.text_size() <= known.until) return;
  placer_.remember(period);
  if (!copies) placer_.put_literals(here + 1);
  run_.reset();
}

}  // namespace lzend::detail
