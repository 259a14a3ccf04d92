#pragma once

#include <array>

#include "base/bits.hpp"

namespace lzend::detail {

/// The distances at which the text is likely a later version of old text. Only those are worth
/// fetching blocks for.
///
/// A distance becomes a guide when two anchors some way apart agree on it, or a long match has it.
/// Insertions and deletions make it drift, so the distances near a guide count too.
class guides {
 public:
  [[nodiscard]] bool has(u64 position, u64 distance) const;
  void add(u64 position, u64 distance);
  /// Hears of an anchor whose bytes may also lie `distance` before it. `spacing` is about how far
  /// apart the anchors are that are still known of old text.
  void hear(u64 position, u64 distance, u64 spacing);

 private:
  struct sighting {
    u64 position;
    u64 distance;
  };
  static constexpr u64 sighting_bits = 10;

  /// The newest first. With more than two, chance matches fetch much more, and gain little.
  std::array<sighting, 2> guides_{};
  /// By a hash of the distance, the first anchor that had it lately.
  std::array<sighting, bit(sighting_bits)> sightings_{};
};

}  // namespace lzend::detail
