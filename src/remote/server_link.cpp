#include "remote/server_link.hpp"

#include <algorithm>

namespace lzend::detail {

// A server that limits its clients refuses the requests that are too many, so the others tell how
// many it takes. One more is tried now and then.
void server_link::note_end(const maybe_fault& fault) {
  constexpr u64 successes_for_one_more = 32;
  --in_flight_;
  is_troubled_ = fault.has_value();
  if (!fault && ++successes_ % successes_for_one_more == 0)
    most_in_flight_ = std::min(most_in_flight_ + 1, ceiling_);
  if (fault && (fault->status == 429 || fault->status == 503))
    most_in_flight_ = std::max({in_flight_, most_in_flight_ / 2, u64{1}});
}

void server_link::note_multiplexing() {
  constexpr u64 most_streams = 64;
  if (most_in_flight_ == most_connections && ceiling_ == most_connections)
    most_in_flight_ = ceiling_ = most_streams;
}

}  // namespace lzend::detail
