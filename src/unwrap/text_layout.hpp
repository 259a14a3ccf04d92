// All that lies between a stretch of the text and its inner text, which is what was parsed.
//
// To get the text back, turn some stretches of the inner text round, change the case of others, and
// put the line ends in. Only the last step changes positions.
#pragma once

#include <algorithm>

#include "unwrap/line_layout.hpp"

namespace lzend::detail {

/// Reverses DNA, and replaces each base or ambiguity code by its complement, in the same case.
/// Other bytes only move. Doing it twice changes nothing.
void turn_round(std::span<u8> text);

/// Makes small letters of capitals, and capitals of small letters.
void swap_case(std::span<u8> text);

/// The `size` inner positions from `first` on, whose bytes have been turned or changed in case.
struct changed_stretch {
  static constexpr std::int64_t farthest_shift = 1 << 18;

  u64 first = 0;
  u64 size = 0;
  /// A turned stretch shows the inner bytes from `first + shift` on. That is 0 unless it is a part
  /// of a longer one: the first 10 bytes of a stretch of 100 have the shift 90.
  std::int64_t shift = 0;

  [[nodiscard]] u64 end() const { return first + size; }
  /// It may lie before the layout's start, and then wraps round.
  [[nodiscard]] u64 source() const { return first + static_cast<u64>(shift); }
  /// What lies in [from, until) of a turned stretch.
  [[nodiscard]] changed_stretch part(u64 from, u64 until) const {
    from = std::max(from, first);
    until = std::min(until, end());
    return {
        from, until - from,
        shift + static_cast<std::int64_t>(end() - until) - static_cast<std::int64_t>(from - first)};
  }
  bool operator==(const changed_stretch&) const = default;
};

/// Positions count from the start of the stretch that it describes. Each list is in order.
struct text_layout {
  line_layout lines;
  std::vector<changed_stretch> turns;
  std::vector<changed_stretch> cases;

  [[nodiscard]] u64 stretches() const { return turns.size() + cases.size(); }
  [[nodiscard]] bool is_plain() const { return lines.added() == 0 && stretches() == 0; }

  /// Calls `take(source, size, place, turned)` for the parts of the inner text that the `size`
  /// bytes of text from `outer` on are made of. `place` is where a part goes among those bytes.
  template <class Take>
  void visit_sources(u64 outer, u64 size, Take take) const {
    const u64 until = lines.inner_before(outer + size);
    u64 from = lines.inner_before(outer);
    const auto pass = [&](u64 source, u64 count, bool turned) {
      if (count != 0) take(source, count, size - (until - from), turned);
      from += count;
    };
    for (const changed_stretch& turn : within(turns, from, until)) {
      const changed_stretch part = turn.part(from, until);
      pass(from, part.first - from, false);
      pass(part.source(), part.size, true);
    }
    pass(from, until - from, false);
  }

  /// Fills `out` with the text from `outer` on. `fetch(position, bytes)` gives inner text.
  template <class Fetch>
  void restore(u64 outer, std::span<u8> out, Fetch fetch) const {
    visit_sources(outer, out.size(), [&](u64 source, u64 count, u64 place, bool turned) {
      fetch(source, out.subspan(place, count));
      if (turned) turn_round(out.subspan(place, count));
    });
    restore_case(outer, out);
    lines.wrap(outer, out);
  }

  /// Those of `all` that overlap the inner positions [from, until).
  static std::span<const changed_stretch> within(std::span<const changed_stretch> all, u64 from,
                                                 u64 until);

  bool operator==(const text_layout&) const = default;

 private:
  void restore_case(u64 outer, std::span<u8> out) const;
};

}  // namespace lzend::detail
