// File names: what is added and dropped.
#pragma once

#include <optional>
#include <string>

namespace lzend::cli {

inline constexpr const char* archive_suffix = ".lzend";

/// Nothing if the path ends neither in `suffix` nor in ".lzend".
std::optional<std::string> without_archive_suffix(const std::string& path,
                                                  const std::string& suffix);

/// The part after the last slash.
inline std::string base_name(const std::string& path) { return path.substr(path.rfind('/') + 1); }

}  // namespace lzend::cli
