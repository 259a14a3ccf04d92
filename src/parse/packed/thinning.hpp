#pragma once

#include <optional>
#include <vector>

#include <lzend/entry.hpp>

#include "base/bits.hpp"

namespace lzend::detail {

/// Steps faster over random bytes the longer they bring no match, by taking fewer anchors. Those
/// are still chosen by content, so a long repeat finds them. A short one may not, so where the
/// source of a short match was thinned, it gets all its anchors after all.
class thinning {
 public:
  /// The anchors halve after `patience` bytes, and again each time that those double.
  explicit thinning(u64 patience) : patience_(patience) {}

  /// Says that the text at `position` has brought a match, or is not random.
  void restart(u64 position) { since_ = position; }

  /// The density of anchors for a batch at `position`, which it notes as thinned if that is lower
  /// than `usual`.
  u8 density_at(u64 position, u8 usual) {
    return position < since_ + patience_ ? usual : thin_density_at(position, usual);
  }

  /// Hears of a match. Returns the stretch of text that is now to get all its anchors, if any.
  std::optional<extent> mend(u64 source, u64 length);

 private:
  u8 thin_density_at(u64 position, u8 usual);
  [[nodiscard]] u64 stretch_size() const { return patience_ / 4; }

  u64 patience_;
  u64 since_ = 0;
  u64 batches_ = 0;
  std::vector<bool> is_thin_;  // By stretch.
};

}  // namespace lzend::detail
