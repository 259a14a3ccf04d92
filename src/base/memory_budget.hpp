#pragma once

#include <lzend/memory.hpp>

#include <filesystem>

#include "base/bits.hpp"

namespace lzend::detail {

/// Resolves a `memory` option, in which 0 stands for the default.
inline u64 budget_or_default(u64 memory) { return memory != 0 ? memory : default_memory_budget(); }

/// The tightest memory limit of a process's control groups and their parents, for both versions of
/// the interface. `membership` is the file that lists the groups, `mount` where they are mounted.
u64 control_group_limit(const std::filesystem::path& membership,
                        const std::filesystem::path& mount);

}  // namespace lzend::detail
