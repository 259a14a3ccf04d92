// Who may read what a run makes. `sources` are its inputs, and the directories that -r has walked.
#pragma once

#include <sys/stat.h>

#include <optional>
#include <string>
#include <vector>

namespace lzend::cli {

/// The widest mode for a new file in `directory` that is as private as the most private source.
mode_t mode_for(const std::vector<std::string>& sources, const std::string& directory);

/// The first source that keeps out someone who can read the file at `path`.
std::optional<std::string> more_private_than(const std::string& path,
                                             const std::vector<std::string>& sources);

/// The directory that holds a path.
inline std::string directory_of(const std::string& path) {
  return path.substr(0, path.rfind('/') + 1);
}

}  // namespace lzend::cli
