#pragma once

#include "base/bits.hpp"

namespace lzend::detail {

/// `malloc` for the C libraries whose work jumps all over large tables, which goes quicker on huge
/// pages. A large block starts on one, and gets as many as it fills. `std::free` takes it back.
void* huge_malloc(u64 bytes) noexcept;

/// Gives the heap's free pages back to the system. Otherwise they would count beside the mappings
/// that take their place in a budget.
void trim_heap() noexcept;

}  // namespace lzend::detail
