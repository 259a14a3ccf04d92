#pragma once

#include "base/bits.hpp"

namespace lzend::detail {

/// `malloc` for the C libraries whose work jumps all over large tables, which goes quicker on huge
/// pages. A large block starts on one, and gets as many as it fills. `std::free` takes it back.
void* huge_malloc(u64 bytes) noexcept;

}  // namespace lzend::detail
