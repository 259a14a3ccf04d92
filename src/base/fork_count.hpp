#pragma once

#include "base/bits.hpp"

namespace lzend::detail {

/// A number that differs in the child of a `fork` from what it was before. The child has only one
/// thread, so it must neither use nor destroy what the others may have been changing.
u64 fork_count();

}  // namespace lzend::detail
