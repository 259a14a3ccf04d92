#pragma once

#include <cstdint>

#include <lzend/export.hpp>

namespace lzend {

/// Three quarters of the least that the machine, the control group and the resource limits allow,
/// in bytes. Every `memory` option that is left at 0 takes this value.
LZEND_API std::uint64_t default_memory_budget();

/// How many cores the process may use, by its affinity and its control group's quota. Every
/// `threads` option that is 0 takes this value.
LZEND_API unsigned default_threads();

}  // namespace lzend
