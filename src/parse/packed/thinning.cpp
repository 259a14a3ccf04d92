#include "parse/packed/thinning.hpp"

namespace lzend::detail {
namespace {

/// One batch in so many has all its anchors. That finds a period that has none of the few.
constexpr u64 full_batch_interval = 64;
/// Among matches of this length, the thinnest anchors miss next to nothing.
constexpr u64 long_enough = 8 * kibibyte;

}  // namespace

u8 thinning::thin_density_at(u64 position, u8 usual) {
  if (++batches_ % full_batch_interval == 0) return usual;
  const u64 stretch = position / stretch_size();
  if (is_thin_.size() <= stretch) is_thin_.resize(stretch + 1);
  is_thin_[stretch] = true;
  return static_cast<u8>(
      std::max<u64>(usual / std::bit_floor((position - since_) / patience_ * 2), 1));
}

std::optional<extent> thinning::mend(u64 source, u64 length) {
  const u64 stretch = source / stretch_size();
  if (length >= long_enough || stretch >= is_thin_.size() || !is_thin_[stretch])
    return std::nullopt;
  is_thin_[stretch] = false;
  return extent{stretch * stretch_size(), stretch_size()};
}

}  // namespace lzend::detail
