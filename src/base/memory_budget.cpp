#include "base/memory_budget.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "base/control_group.hpp"

namespace lzend {

std::uint64_t default_memory_budget() {
  // Reading the control groups would cost more than parsing a short stream, so it is done once.
  static const std::uint64_t machine =
      std::min(static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)),
               detail::control_group_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
  std::uint64_t least = machine;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0) continue;
    // Linux takes a soft data limit of 0 to mean the hard one.
    const bool waived = resource == RLIMIT_DATA && limit.rlim_cur == 0;
    least = std::min<std::uint64_t>(least, waived ? limit.rlim_max : limit.rlim_cur);
  }
  return std::max<std::uint64_t>(least / 4 * 3, 1);
}

}  // namespace lzend
