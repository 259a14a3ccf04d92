// Where line ends have been taken out of a text. The text with them is the outer one, and the text
// without them the inner one.
#pragma once

#include <span>
#include <vector>

#include "base/bits.hpp"

namespace lzend::detail {

/// `count` line ends, `width` inner bytes apart. The first comes after `first` inner bytes.
struct line_series {
  u64 first = 0;
  u64 count = 0;
  u64 width = 0;
  bool crlf = false;

  [[nodiscard]] u64 last() const { return first + (count - 1) * width; }
  [[nodiscard]] u64 end_size() const { return crlf ? 2 : 1; }
  /// The bytes that it adds to the inner text.
  [[nodiscard]] u64 added() const { return count * end_size(); }

  /// Takes in `next`, if that goes on in the same way.
  bool absorb(const line_series& next) {
    if (next.width != width || next.crlf != crlf || next.first != last() + width) return false;
    count += next.count;
    return true;
  }
  bool operator==(const line_series&) const = default;
};

/// The line ends of one stretch, whose positions count from its start.
class line_layout {
 public:
  /// It starts behind all that has been added.
  void add(const line_series& next);

  [[nodiscard]] const std::vector<line_series>& series() const { return series_; }
  [[nodiscard]] u64 added() const { return added_; }

  /// How many of the first `outer` bytes are inner ones.
  [[nodiscard]] u64 inner_before(u64 outer) const;

  /// The outer position of the byte at an inner one.
  [[nodiscard]] u64 outer_of(u64 inner) const;

  /// Puts the line ends back, in place, so that `text` becomes the outer bytes from `outer` on. It
  /// must come with their inner bytes at its end: "??ABCD" becomes "AB\nCD\n" for a width of 2.
  void wrap(u64 outer, std::span<u8> text) const;

  bool operator==(const line_layout&) const = default;

 private:
  /// How many series begin before an outer position.
  [[nodiscard]] u64 begun_before(u64 outer) const;

  std::vector<line_series> series_;
  std::vector<u64> outer_first_;  // Of each series, where its first line end starts.
  u64 added_ = 0;
};

}  // namespace lzend::detail
