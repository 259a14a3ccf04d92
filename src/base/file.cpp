#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <lzend/error.hpp>
#include <lzend/file.hpp>

#include <cerrno>
#include <cstdio>
#include <utility>

#include "base/system.hpp"

namespace lzend {
namespace {

using detail::throw_system_error;

/// With its slash, or empty.
std::string directory_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

// The name is short, so it fits wherever the final one does.
std::string temporary_name() {
  constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz234567";
  std::string name = "lzend-";
  detail::u64 bits = detail::random_word();
  for (int i = 0; i < 12; ++i, bits /= letters.size()) name += letters[bits % letters.size()];
  return name + ".part";
}

// Some file systems have nothing to sync, and say so.
void check_sync(int result) {
  if (result == 0 || errno == EINVAL || errno == ENOSYS || errno == EOPNOTSUPP) return;
  throw_system_error("write error");
}

}  // namespace

bool owned_descriptor::reset(int number) {
  const int old = std::exchange(number_, number);
  return old < 0 || close(old) == 0;
}

void write_fully(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count == 0) errno = ENOSPC;
    if (count > 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
    } else if (!detail::wait_to_retry(descriptor, POLLOUT)) {
      throw_system_error("write error");
    }
  }
}

pending_file::pending_file(std::string path, unsigned mode, temporary_callback on_temporary)
    : path_(std::move(path)),
      temporary_(directory_of(path_) + temporary_name()),
      on_temporary_(std::move(on_temporary)) {
  if (on_temporary_) on_temporary_(temporary_.c_str());
  file_.reset(open(temporary_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  if (file_.get() >= 0) return;
  const int cause = errno;
  forget_temporary();
  errno = cause;
  throw_system_error("");
}

pending_file::~pending_file() {
  if (temporary_.empty()) return;
  unlink(temporary_.c_str());
  forget_temporary();
}

void pending_file::forget_temporary() {
  if (on_temporary_) on_temporary_(nullptr);
  temporary_.clear();
}

// As in xz, failing to copy an owner is no fault: only root may. Some file systems have no modes.
void pending_file::copy_access(int other) const {
  struct stat source {};
  if (fstat(other, &source) != 0) throw_system_error("");
  const mode_t mode = source.st_mode & 0777;
  if (fchown(file_.get(), source.st_uid, source.st_gid) != 0 &&
      fchown(file_.get(), static_cast<uid_t>(-1), source.st_gid) != 0) {
    // Another group must not gain what only the source's had.
    const mode_t shared = mode >> 3 & mode & 7;
    fchmod(file_.get(), (mode & 0700) | shared << 3 | shared);
    return;
  }
  constexpr const char* acl_name = "system.posix_acl_access";
  std::string acl(64 * detail::kibibyte, '\0');
  const ssize_t size = fgetxattr(other, acl_name, acl.data(), acl.size());
  if (size <= 0) fremovexattr(file_.get(), acl_name);
  const bool lost = size > 0 && fsetxattr(file_.get(), acl_name, acl.data(),
                                          static_cast<std::size_t>(size), 0) != 0;
  // With an ACL, the group's bits are its mask, and may be more than the group itself had.
  fchmod(file_.get(), lost ? mode & 0707 : mode);
}

void pending_file::sync_data() const { check_sync(fdatasync(file_.get())); }

void pending_file::rename_into_place(bool replace) {
  const char* from = temporary_.c_str();
  const char* to = path_.c_str();
  if (!replace) {
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) return;
    // Where that flag is unknown, a hard link is as sure. Where links are too, only a look is left.
    if (link(from, to) == 0) return static_cast<void>(unlink(from));
    if (struct stat status{}; lstat(to, &status) == 0) {
      errno = EEXIST;
      throw_system_error("");
    }
  }
  if (std::rename(from, to) != 0) throw_system_error("");
}

void pending_file::commit(bool replace) {
  if (file_.get() < 0) throw error(errc::bad_argument, "the file is closed");
  check_sync(fsync(file_.get()));
  if (!file_.reset()) throw_system_error("write error");
  rename_into_place(replace);
  forget_temporary();
  // A directory that may be written but not read cannot be synced.
  const owned_descriptor directory(
      open((directory_of(path_) + ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (directory.get() >= 0) check_sync(fsync(directory.get()));
}

}  // namespace lzend
