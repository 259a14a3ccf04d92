// The limits of a process's control groups and their parents, for both versions of the interface.
// `membership` is the file that lists the groups, and `mount` is where they are mounted.
#pragma once

#include <filesystem>

#include "base/bits.hpp"

namespace lzend::detail {

/// The tightest limit on memory, in bytes.
u64 control_group_limit(const std::filesystem::path& membership,
                        const std::filesystem::path& mount);

/// The tightest limit on processor time, as a number of cores, rounded up.
u64 control_group_cores(const std::filesystem::path& membership,
                        const std::filesystem::path& mount);

}  // namespace lzend::detail
