#include "cli/files/suffix.hpp"

#include <string_view>

namespace lzend::cli {
namespace {

// A file that is called just ".lzend" has no suffix.
std::optional<std::string> without(const std::string& path, std::string_view suffix) {
  if (!path.ends_with(suffix)) return std::nullopt;
  std::string stem = path.substr(0, path.size() - suffix.size());
  if (stem.empty() || stem.ends_with('/')) return std::nullopt;
  return stem;
}

}  // namespace

std::optional<std::string> without_archive_suffix(const std::string& path,
                                                  const std::string& suffix) {
  const auto stem = without(path, suffix);
  return stem ? stem : without(path, archive_suffix);
}

}  // namespace lzend::cli
