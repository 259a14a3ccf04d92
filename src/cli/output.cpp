#include "output.hpp"

#include <fcntl.h>
#include <poll.h>

#include <array>
#include <cstdio>
#include <cstdlib>

#include "failure.hpp"
#include "process.hpp"

namespace lzend::cli {
namespace {

constexpr std::string_view temporary_suffix = ".part";

/// With its slash, or empty.
std::string directory_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

bool is_standard_output(const struct stat& status) {
  struct stat out {};
  return fstat(STDOUT_FILENO, &out) == 0 && out.st_dev == status.st_dev &&
         out.st_ino == status.st_ino;
}

// Some file systems have nothing to sync, and say so.
bool synced(int result) { return result == 0 || errno == EINVAL || errno == ENOSYS; }

}  // namespace

output::output(const std::optional<std::string>& path, const options& settings,
               protected_files& guarded, counter& written)
    : name_(path ? printable(*path) : "(stdout)"),
      force_(settings.force),
      guarded_(guarded),
      written_(written) {
  struct stat status {};
  const bool exists = (path ? stat(path->c_str(), &status) : fstat(STDOUT_FILENO, &status)) == 0;
  if (exists && guarded.contains(status)) {
    throw failure(name_ + ": is also an input, or an earlier output, of this run");
  }
  struct stat link {};
  const bool named = path && lstat(path->c_str(), &link) == 0;
  if (path && !named && errno != ENOENT) throw_errno(name_);

  // /dev/stdout is a link that must not be replaced, whatever it leads to.
  if (!path || (exists && settings.output && S_ISLNK(link.st_mode) && is_standard_output(status))) {
    file_.reset(dup(STDOUT_FILENO));
    if (file_.get() < 0) throw_errno(name_);
  } else if (exists && (S_ISDIR(status.st_mode) || (settings.output && !S_ISREG(status.st_mode)))) {
    open_in_place(*path, status);
  } else {
    if (named && !force_) refuse_existing();
    open_temporary(*path);
  }
}

output::~output() {
  if (temporary_.empty()) return;
  const signal_shield shield;
  unlink(temporary_.c_str());
  remove_on_signal(nullptr);
}

void output::refuse_existing() const {
  throw failure(name_ + ": already exists; use -f to overwrite it");
}

void output::open_in_place(const std::string& path, const struct stat& status) {
  if (S_ISBLK(status.st_mode) && !force_) refuse_existing();
  file_.reset(open(path.c_str(), O_WRONLY | O_NOCTTY));
  if (file_.get() < 0) throw_errno(name_);
}

// The name is short, so it fits wherever the final one does.
void output::open_temporary(const std::string& path) {
  std::string name = directory_of(path) + "lzend-XXXXXX" + std::string(temporary_suffix);
  const signal_shield shield;
  file_.reset(mkstemps(name.data(), static_cast<int>(temporary_suffix.size())));
  if (file_.get() < 0) throw_errno(name_);
  temporary_ = std::move(name);
  remove_on_signal(temporary_.c_str());
  path_ = path;
}

void output::write_all(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(file_.get(), bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno == EAGAIN) {
      pollfd wait{file_.get(), POLLOUT, 0};
      poll(&wait, 1, -1);
    } else if (errno != EINTR) {
      throw_errno(name_ + ": write error");
    }
  }
}

void output::write(std::string_view bytes) {
  written_.add(bytes.size());
  if (is_file() && !first_byte_ && !bytes.empty()) {
    first_byte_ = bytes[0];
    write_all({"\0", 1});
    bytes.remove_prefix(1);
  }
  write_all(bytes);
}

// As in xz, failing to copy an owner is no fault: only root may. Some file systems have no modes.
void output::copy_attributes(const std::vector<struct stat>& sources) {
  const int file = file_.get();
  const mode_t mask = umask(0);
  umask(mask);
  mode_t mode = 0666 & ~mask;
  for (const struct stat& source : sources) {
    if (S_ISREG(source.st_mode)) mode &= source.st_mode | 0600;
  }
  if (sources.size() == 1 && S_ISREG(sources[0].st_mode)) {
    const struct stat& source = sources[0];
    mode = source.st_mode & 0777;
    if (fchown(file, source.st_uid, source.st_gid) != 0 &&
        fchown(file, static_cast<uid_t>(-1), source.st_gid) != 0) {
      // Another group must not gain what only the source's had.
      const mode_t shared = mode >> 3 & mode & 7;
      mode = (mode & 0700) | shared << 3 | shared;
    }
    const std::array<timespec, 2> times = {source.st_atim, source.st_mtim};
    futimens(file, times.data());
  }
  fchmod(file, mode);
}

void output::rename_into_place() {
  const signal_shield shield;
  const char* from = temporary_.c_str();
  const char* to = path_.c_str();
  // A file that has appeared during the run is not overwritten either.
  if (force_ || renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) != 0) {
    struct stat status {};
    if (!force_ && lstat(to, &status) == 0) refuse_existing();
    if (std::rename(from, to) != 0) throw_errno(name_);
  }
  remove_on_signal(nullptr);
  temporary_.clear();
}

void output::commit(const std::vector<struct stat>& sources) {
  const std::string write_error = name_ + ": write error";
  if (!is_file()) {
    if (!file_.reset()) throw_errno(write_error);
    return;
  }
  if (first_byte_ &&
      (!synced(fdatasync(file_.get())) || pwrite(file_.get(), &*first_byte_, 1, 0) != 1)) {
    throw_errno(write_error);
  }
  copy_attributes(sources);
  struct stat status {};
  if (fstat(file_.get(), &status) != 0 || !synced(fsync(file_.get())) || !file_.reset()) {
    throw_errno(write_error);
  }
  rename_into_place();
  guarded_.add(status);
  // A directory that may be written but not read cannot be synced.
  const descriptor directory(open((directory_of(path_) + ".").c_str(), O_RDONLY | O_DIRECTORY));
  if (directory.get() >= 0 && !synced(fsync(directory.get()))) throw_errno(write_error);
}

}  // namespace lzend::cli
