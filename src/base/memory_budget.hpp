#pragma once

#include <lzend/memory.hpp>

#include "base/bits.hpp"

namespace lzend::detail {

/// Resolves a `memory` option, in which 0 stands for the default.
inline u64 budget_or_default(u64 memory) { return memory != 0 ? memory : default_memory_budget(); }

}  // namespace lzend::detail
