#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lzend/error.hpp>
#include <lzend/file.hpp>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <utility>

#include "base/system.hpp"

namespace lzend {
namespace {

using detail::check_sync;
using detail::last_part;
using detail::throw_system_error;

// A directory that may be written but not read cannot be synced.
void sync_directory_at(int base, const char* path) {
  const owned_descriptor directory(openat(base, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (directory.get() >= 0) check_sync(fsync(directory.get()));
}

/// A `temporary_callback` that keeps a directory open.
struct callback_with_directory {
  void operator()(const char* path) const {
    if (tell) tell(path);
  }

  temporary_callback tell;
  std::shared_ptr<owned_descriptor> directory;
};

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

void sync_directory(const std::string& path) { sync_directory_at(AT_FDCWD, path.c_str()); }

// NOLINTNEXTLINE(performance-unnecessary-value-param): earlier programs link to this signature.
pending_file::pending_file(std::string path, unsigned mode, temporary_callback on_temporary)
    : pending_file(owned_descriptor(detail::open_directory_of(path)).get(), path, mode,
                   std::move(on_temporary)) {}

pending_file::pending_file(int opened, std::string path, unsigned mode,
                           temporary_callback on_temporary)
    : path_(detail::anchored(std::move(path))),
      temporary_(path_.substr(0, path_.rfind('/') + 1) + detail::temporary_name()),
      on_temporary_(callback_with_directory{
          std::move(on_temporary),
          std::make_shared<owned_descriptor>(fcntl(opened, F_DUPFD_CLOEXEC, 0))}) {
  if (directory() < 0) throw_system_error("");
  on_temporary_(temporary_.c_str());
  file_.reset(
      openat(directory(), last_part(temporary_), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  if (file_.get() >= 0) return;
  const int cause = errno;
  forget_temporary();
  errno = cause;
  throw_system_error("");
}

pending_file::~pending_file() {
  if (temporary_.empty()) return;
  unlinkat(directory(), last_part(temporary_), 0);
  forget_temporary();
}

int pending_file::directory() const {
  return on_temporary_.target<callback_with_directory>()->directory->get();
}

void pending_file::forget_temporary() {
  on_temporary_(nullptr);
  temporary_.clear();
}

void pending_file::copy_access(int other) const { lzend::copy_access(other, file_.get()); }

void pending_file::sync_data() const { check_sync(fdatasync(file_.get())); }

void pending_file::commit(bool replace) {
  if (file_.get() < 0) throw error(errc::bad_argument, "the file is closed");
  // After a failed sync the bytes may be gone, though another sync would succeed.
  try {
    check_sync(fsync(file_.get()));
  } catch (const error&) {
    file_.reset();
    throw;
  }
  if (!file_.reset()) throw_system_error("write error");
  detail::rename_within(directory(), last_part(temporary_), last_part(path_), replace);
  forget_temporary();
  sync_directory_at(directory(), ".");
}

}  // namespace lzend
