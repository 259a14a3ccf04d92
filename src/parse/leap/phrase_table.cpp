#include "parse/leap/phrase_table.hpp"

namespace lzend::detail {

phrase_table::phrase_table(memory_account& account, const text_window& window, u64 start)
    : window_(window),
      start_(start),
      store_(account),
      prefixes_(account, store_, window.prints(), window.prefix(start)),
      depths_(account),
      large_depths_(account, 1),
      tail_marks_(account) {
  tail_marks_.grow(2);
  depths_.grow(1);
}

void phrase_table::turn_lean(u64 tail_size) {
  store_.shorten_tails(tail_size);
  prefixes_.turn_lean();
}

void phrase_table::append(const frame_phrase& next) {
  store_.append(next);
  prefixes_.add_newest(window_.prefix(position(size())));
  depths_.make_room(size() + u64{1});
  depths_[size()] = unset_depth;
  const u64 mark = size() / mark_interval;
  tail_marks_.make_room(mark + 2);
  tail_marks_[mark + 1] = static_cast<u32>(u64(store_.tail(size()) - store_.tail(0)) / mark_unit);
  if (size() % mark_interval == 0) tail_marks_[mark] = tail_marks_[mark + 1];
}

void phrase_table::set_depth(phrase_id id, u64 depth) {
  depths_[id] = static_cast<u16>(std::min<u64>(depth, large_depth));
  if (depth < large_depth) return;
  large_depths_.insert({id, static_cast<u32>(std::min<u64>(depth, no_depth - 1))});
}

u64 phrase_table::find_large_depth(phrase_id id) const {
  const auto is_own = [&](const depth_slot& slot) { return slot.id == id; };
  return large_depths_[large_depths_.find(depth_slot{id, 0}.hash(), is_own)].depth;
}

bool phrase_table::phrases_equal(phrase_id before, phrase_id last, u64 end) const {
  const u64 length = store_.end(last) - store_.end(before);
  return window_.hash(end - length, end) ==
             window_.prints().between(prefixes_[before], prefixes_[last], length) &&
         (!distrust_ || store_.ends_with(last, window_.at(end), length));
}

bool phrase_table::ends_with_long(phrase_id id, u64 end, u64 length) {
  if (end - length != search_start_) return fingerprints_agree(id, end, length);
  const u64 shift = end - position(id);
  if ((shift != misfit_.shift || end < misfit_.before) && fingerprints_agree(id, end, length)) {
    fit_ = {end, id};
    return true;
  }
  misfit_ = {shift, end - store_.tail_size()};
  return false;
}

// Compares the whole phrases that the stretch covers, and then steps into the source of the one
// that it covers in part.
bool phrase_table::fingerprints_agree(phrase_id id, u64 end, u64 length) const {
  while (length > store_.tail_size()) {
    if (id == fit_.source && end == fit_.end && end - length >= search_start_) return true;
    const phrase_id partial = store_.covering(store_.end(id) - length, id);
    if (partial != id) {
      if (!phrases_equal(partial, id, end)) return false;
      const u64 whole = store_.end(id) - store_.end(partial);
      end -= whole;
      length -= whole;
      id = partial;
    } else {
      if (store_.byte(id) != *window_.at(--end)) return false;
      --length;
      id = store_.source(id);
    }
  }
  return matching_bytes_before(store_.tail(id), window_.at(end), length) == length;
}

match phrase_table::leap(match from, u64 last) const {
  // Long steps land where the prefix value is at hand.
  const auto ahead = [&](phrase_id count) {
    const u64 id = u64{from.source} + count;
    return count < end_prefixes::interval ? id : id - id % end_prefixes::interval;
  };
  const auto advance = [&](phrase_id count) {
    if (ahead(count) > size()) return false;
    const auto id = static_cast<phrase_id>(ahead(count));
    const u64 end = from.end + (store_.end(id) - store_.end(from.source));
    if (end > last || !phrases_equal(from.source, id, end)) return false;
    from = {end, id};
    return true;
  };
  const auto fetch = [&](phrase_id count) {
    if (ahead(count) > size()) return;
    const auto id = static_cast<phrase_id>(ahead(count));
    store_.prefetch_record(id);
    prefixes_.fetch(id);
  };
  if (from.source == size() || from.end + store_.length(from.source + 1) > last ||
      store_.byte(from.source + 1) != *window_.at(from.end + store_.length(from.source + 1) - 1)) {
    return from;
  }
  phrase_id count = 1;
  for (; advance(count); count *= 2) {
    fetch(6 * count);
    fetch(14 * count);
  }
  while ((count /= 2) != 0) {
    fetch(count / 2);
    fetch(count + count / 2);
    advance(count);
  }
  return from;
}

}  // namespace lzend::detail
