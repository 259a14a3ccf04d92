#include "parse/packed/guides.hpp"

#include <algorithm>

namespace lzend::detail {
namespace {

constexpr u64 drift = mebibyte;
/// A guide lapses after this much text that has not borne it out.
constexpr u64 lifetime = 512 * kibibyte;
/// Two anchors that are closer than this may lie in one short match.
constexpr u64 nearest_agreement = 1000;
/// Two that agree may be this far apart, and further where old anchors are rare.
constexpr u64 farthest_agreement = 64 * kibibyte;

bool is_near(u64 guide, u64 distance) {
  return guide != 0 && std::max(guide, distance) - std::min(guide, distance) <= drift;
}

}  // namespace

bool guides::has(u64 position, u64 distance) const {
  return std::ranges::any_of(guides_, [&](const sighting& guide) {
    return is_near(guide.distance, distance) && position <= guide.position + lifetime;
  });
}

void guides::add(u64 position, u64 distance) {
  if (!is_near(guides_[0].distance, distance)) guides_[1] = guides_[0];
  guides_[0] = {position, distance};
}

void guides::hear(u64 position, u64 distance, u64 spacing) {
  sighting& first = sightings_[distance * golden >> (64 - sighting_bits)];
  if (first.distance != distance || position - first.position > farthest_agreement + 8 * spacing) {
    first = {position, distance};
  } else if (position - first.position >= nearest_agreement) {
    add(position, distance);
  }
}

}  // namespace lzend::detail
