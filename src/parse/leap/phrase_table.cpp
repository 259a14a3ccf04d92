#include "parse/leap/phrase_table.hpp"

namespace lzend::detail {

phrase_table::phrase_table(memory_account& account, const text_window& window, u64 start)
    : window_(window), start_(start), store_(account), extras_(account) {
  extras_.grow(1);
  extras_[0] = {window.prefix(start), 0};
}

void phrase_table::append(const frame_phrase& next) {
  store_.append(next);
  extras_.make_room(size() + u64{1});
  extras_[size()] = {window_.prefix(position(size())), no_depth};
}

bool phrase_table::run_equals(phrase_id before, phrase_id last, u64 end) const {
  const u64 length = store_.end(last) - store_.end(before);
  return window_.hash(end - length, end) ==
             window_.prints().between(extras_[before].prefix, extras_[last].prefix, length) &&
         (!distrust_ || store_.ends_with(last, window_.at(end), length));
}

// Compares the whole phrases that the stretch covers, and then steps into the source of the one
// that it covers in part.
bool phrase_table::ends_with_long(phrase_id id, u64 end, u64 length) const {
  while (length > phrase_store::tail_size) {
    const phrase_id partial = store_.covering(store_.end(id) - length, id);
    if (partial != id) {
      if (!run_equals(partial, id, end)) return false;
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
  const auto advance = [&](phrase_id count) {
    if (count > size() - from.source) return false;
    const phrase_id id = from.source + count;
    const u64 end = from.end + (store_.end(id) - store_.end(from.source));
    if (end > last || store_.byte(id) != *window_.at(end - 1) ||
        !run_equals(from.source, id, end)) {
      return false;
    }
    from = {end, id};
    return true;
  };
  phrase_id count = 1;
  while (advance(count)) count *= 2;
  while ((count /= 2) != 0) advance(count);
  return from;
}

}  // namespace lzend::detail
