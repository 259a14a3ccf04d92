#include "cli/files/privacy.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "cli/files/input.hpp"

namespace lzend::cli {
namespace {

/// A pipe or a device tells nothing about its text, and opening one could disturb it.
int open_if_telling(const std::string& path) {
  struct stat status {};
  if (!status_of(path, status) || !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode))) return -1;
  return path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY);
}

}  // namespace

mode_t mode_for(const std::vector<std::string>& sources, const std::string& directory) {
  mode_t mode = 0666;
  for (const std::string& path : sources) {
    const owned_descriptor file(mode == 0600 ? -1 : open_if_telling(path));
    if (file.get() >= 0) mode &= mode_for_copy(file.get(), directory) | 0600;
  }
  return mode;
}

std::optional<std::string> more_private_than(const std::string& path,
                                             const std::vector<std::string>& sources) {
  const owned_descriptor copy(open_if_telling(path));
  if (copy.get() < 0) return std::nullopt;
  for (const std::string& source : sources) {
    const owned_descriptor file(open_if_telling(source));
    if (file.get() >= 0 && has_more_readers(copy.get(), file.get())) return source;
  }
  return std::nullopt;
}

}  // namespace lzend::cli
