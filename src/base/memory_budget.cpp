#include "base/memory_budget.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

namespace lzend {
namespace detail {

u64 control_group_limit(const std::filesystem::path& membership,
                        const std::filesystem::path& mount) {
  u64 least = std::numeric_limits<u64>::max();
  std::ifstream groups(membership);
  std::string number;
  std::string controllers;
  std::string path;
  while (std::getline(groups, number, ':') && std::getline(groups, controllers, ':') &&
         std::getline(groups, path)) {
    const bool unified = controllers.empty();
    if (!unified && ("," + controllers + ",").find(",memory,") == std::string::npos) continue;
    const auto root = unified ? mount : mount / "memory";
    for (auto group = std::filesystem::path(path).relative_path();; group = group.parent_path()) {
      // Above memory.high, a group is throttled until it all but stands still.
      for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
        std::ifstream file(root / group / name);
        if (u64 limit = 0; file >> limit) least = std::min(least, limit);
      }
      if (group.empty()) break;
    }
  }
  return least;
}

}  // namespace detail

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
