#pragma once

#include <array>

#include "parse/packed/frame_text.hpp"

namespace lzend::detail {

/// The text [from, until) equals that which lies `distance` before it.
struct long_match {
  u64 from = 0;
  u64 until = 0;
  u64 distance = 0;

  [[nodiscard]] u64 length() const { return until - from; }
  explicit operator bool() const { return distance != 0; }
};

/// Turns matches into sequences, whose copies all end at literals. It writes no copy that has not
/// been compared with the input at its own distance.
class placer {
 public:
  /// More literals in a row are split by sequences with no copy, so that they settle.
  placer(sequence_store& store, frame_text& text, u64 most_literals)
      : store_(store), text_(text), most_literals_(most_literals), settled_(store.size()) {}

  void put_literals(u64 until);
  /// Goes on with a copy that ends at a literal, and with the literal that follows it.
  void put_copy(u64 length, u64 distance);
  /// Covers a match that does not overlap its source, and the byte after it. It takes back the
  /// sequences that the match covers. Pieces shorter than `shortest_piece` become literals.
  void put_match(const long_match& found, u64 shortest_piece);

  /// The newest first; 0 where there is none yet.
  [[nodiscard]] const std::array<u64, 4>& recent_distances() const { return recent_; }
  void remember(u64 distance);

  /// How many sequences will not change any more.
  [[nodiscard]] u64 settled() const { return settled_; }
  void settle(u64 sequences) { settled_ = std::max(settled_, sequences); }
  /// Says that the store has dropped so many.
  void forget(u64 sequences) { settled_ -= sequences; }
  /// No match may start before this position.
  [[nodiscard]] u64 floor() const { return std::max<u64>(store_[settled_].start, 1); }

 private:
  u64 take_back(u64 from);
  void find_cuts(const long_match& found);
  void choose_pieces(const long_match& found);

  sequence_store& store_;
  frame_text& text_;
  u64 most_literals_;
  u64 settled_;
  std::array<u64, 4> recent_{};
  std::vector<long_match> cuts_;
  std::vector<long_match> pieces_;
};

}  // namespace lzend::detail
