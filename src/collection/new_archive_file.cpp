#include "collection/new_archive_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "access/given_bases.hpp"
#include "base/stopping.hpp"
#include "base/system.hpp"

namespace lzend::detail {

new_archive_file::new_archive_file(const std::string& path, bool replaces, const base_list& bases)
    : replaces_(replaces) {
  struct stat named {};
  if (path.empty() || (!replaces && lstat(path.c_str(), &named) == 0)) {
    errno = path.empty() ? ENOENT : EEXIST;
    throw_system_error("");
  }
  open_old(path);
  const std::string target = behind_links(path);
  if (old_.get() < 0) {
    pending_.emplace(target);
    return;
  }
  if (!bases.empty() && given_bases::of(bases)->has_file(old_.get())) {
    throw error(errc::bad_argument,
                "is a base of the new archive, which cannot be read without it; append to it, or "
                "write to another path");
  }
  struct stat opened {};
  if (fstat(old_.get(), &opened) != 0) throw_system_error("");
  if (!S_ISREG(opened.st_mode)) return;
  // A link in /proc may lead to a file that has no name any more.
  if (stat(target.c_str(), &named) == 0 && is_one_file(named, opened)) {
    pending_.emplace(target, 0600);
  } else if (ftruncate(old_.get(), 0) != 0) {
    throw_system_error("");
  }
}

// Whoever may not write a file may not replace it, and it is the kernel that decides whether to
// follow a link. A FIFO is refused until it has a reader.
void new_archive_file::open_old(const std::string& path) {
  for (;; pause_or_stop()) {
    const int opened = open(path.c_str(), O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (opened >= 0 || errno == ENOENT) return static_cast<void>(old_.reset(opened));
    struct stat status {};
    if (errno != ENXIO || stat(path.c_str(), &status) != 0 || !S_ISFIFO(status.st_mode))
      throw_system_error("");
  }
}

void new_archive_file::commit() {
  if (pending_ && old_.get() >= 0) pending_->copy_access(old_.get());
  if (pending_) pending_->commit(replaces_);
  if (!old_.reset() && !pending_) throw_system_error("write error");
}

}  // namespace lzend::detail
