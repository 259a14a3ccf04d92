#include "base/control_group.hpp"

#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

namespace lzend::detail {
namespace {

/// The folders of the groups that have a controller, and of their parents.
std::vector<std::filesystem::path> groups_with(const std::string& controller,
                                               const std::filesystem::path& membership,
                                               const std::filesystem::path& mount) {
  std::vector<std::filesystem::path> folders;
  std::ifstream groups(membership);
  std::string number;
  std::string controllers;
  std::string path;
  while (std::getline(groups, number, ':') && std::getline(groups, controllers, ':') &&
         std::getline(groups, path)) {
    const bool unified = controllers.empty();
    if (!unified && (',' + controllers + ',').find(',' + controller + ',') == std::string::npos) {
      continue;
    }
    // In a container, the mount's root is the container's own group, so the path starts below some
    // of its parts. The first tail of it that exists is this process's group.
    const std::filesystem::path root = unified ? mount : mount / controller;
    std::filesystem::path group = std::filesystem::path(path).relative_path();
    for (std::error_code missing;
         !group.empty() && !std::filesystem::exists(root / group, missing);) {
      const std::string& text = group.native();
      group = text.substr(std::min(text.find('/'), text.size() - 1) + 1);
    }
    for (;; group = group.parent_path()) {
      folders.push_back(root / group);
      if (group.empty()) break;
    }
  }
  return folders;
}

}  // namespace

u64 control_group_limit(const std::filesystem::path& membership,
                        const std::filesystem::path& mount) {
  u64 least = ~u64{0};
  for (const auto& folder : groups_with("memory", membership, mount)) {
    // Above memory.high, a group is throttled until it all but stands still.
    for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      if (u64 limit = 0; std::ifstream(folder / name) >> limit) least = std::min(least, limit);
    }
    // In version 1, this is all that shows of a parent above the mount's root.
    std::ifstream figures(folder / "memory.stat");
    std::string name;
    for (u64 value = 0; figures >> name >> value;) {
      if (name == "hierarchical_memory_limit") least = std::min(least, value);
    }
  }
  return least;
}

u64 control_group_cores(const std::filesystem::path& membership,
                        const std::filesystem::path& mount) {
  u64 least = ~u64{0};
  for (const auto& folder : groups_with("cpu", membership, mount)) {
    // No limit reads as "max" in the one version, and as -1 in the other.
    std::int64_t quota = 0;
    std::int64_t period = 0;
    if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {
      std::ifstream(folder / "cpu.cfs_quota_us") >> quota;
      std::ifstream(folder / "cpu.cfs_period_us") >> period;
    }
    if (quota <= 0 || period <= 0) continue;
    least = std::min(least, divide_up(static_cast<u64>(quota), static_cast<u64>(period)));
  }
  return least;
}

}  // namespace lzend::detail
