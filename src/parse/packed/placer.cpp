#include "parse/packed/placer.hpp"

namespace lzend::detail {
namespace {

/// No copy pays below this, even at a recent distance.
constexpr u64 shortest_copy = 8;

}  // namespace

void placer::put_literals(u64 until) {
  while (store_.text_size() < until) {
    const u64 from = store_.text_size();
    const u64 open =
        store_.size() == settled_ ? most_literals_ : store_.plain(store_.size() - 1).literals;
    const u64 room = most_literals_ - open % most_literals_;
    const u64 count = std::min({until - from, room, text_.ring().reach(from)});
    store_.add_literals(as_text(text_.ring().at(from), count));
    open == most_literals_ ? store_.add({0, 0, count}) : store_.lengthen(count);
  }
}

void placer::put_copy(u64 length, u64 distance) {
  store_.add_literals(as_text(text_.ring().at(store_.text_size() + length), 1));
  store_.add({length, distance, 1});
}

void placer::remember(u64 distance) {
  auto* place = std::find(recent_.begin(), recent_.end() - 1, distance);
  std::copy_backward(recent_.begin(), place, place + 1);
  recent_[0] = distance;
}

/// Makes the sequences end at `from`, or as soon after it as they can, and returns where.
u64 placer::take_back(u64 from) {
  put_literals(from);
  u64 last = store_.size() - 1;
  while (store_[last].start >= from) --last;
  from = std::max(from, store_[last].literals_start() + 1);
  store_.truncate(from);
  return from;
}

/// If the source ends inside a copy, the match can be cut at the last literal before that copy, and
/// its rest lies in that copy's own source. This lists every such cut, up to the match's end.
void placer::find_cuts(const long_match& found) {
  cuts_.clear();
  u64 distance = found.distance;
  const auto cut_before = [&](u64 start, u64 further) {
    const u64 cut = start + distance;
    if (cut > (cuts_.empty() ? found.from : cuts_.back().until))
      cuts_.push_back({0, cut, distance});
    distance += further;
  };
  if (text_.trace(found.until - 1, distance, cut_before))
    cuts_.push_back({0, found.until, distance});
}

/// Goes from the last cut to the first, and leaves out those that a later piece reaches over.
void placer::choose_pieces(const long_match& found) {
  pieces_.clear();
  for (u64 index = cuts_.size(); index-- > 0;) {
    long_match piece = cuts_[index];
    piece.from = found.from;
    if (piece.distance != found.distance) {
      const u64 most = piece.until - std::max(found.from, piece.distance);
      piece.from = piece.until - text_.equal_before(piece.until, piece.distance, most);
    }
    pieces_.push_back(piece);
    if (piece.from <= found.from + 1) break;
    while (index > 1 && cuts_[index - 2].until + 1 >= piece.from) --index;
  }
}

void placer::put_match(const long_match& found, u64 shortest_piece) {
  const long_match rest{take_back(found.from), found.until, found.distance};
  if (rest.from < rest.until) {
    find_cuts(rest);
    choose_pieces(rest);
    const u64 shortest = pieces_.size() == 1 ? shortest_copy : shortest_piece;
    for (; !pieces_.empty(); pieces_.pop_back()) {
      const long_match& piece = pieces_.back();
      const u64 from = std::max(piece.from, store_.text_size());
      if (piece.until < from + shortest) continue;
      put_literals(from);
      put_copy(piece.until - from, piece.distance);
      remember(piece.distance);
    }
  }
  put_literals(found.until + 1);
  remember(found.distance);
}

}  // namespace lzend::detail
