// A preloaded library that makes system calls fail, as variables of the environment say:
//
//   FAILING_CALL    this call fails on files open for writing, as a full network disk does only at
//                   the end, with FAILING_ERRNO or else EIO
//   FAILING_STEP    of all calls that change a file, this one fails, counted from 1; with
//                   FAILING_KILLS, the process is killed there instead
//   FAILING_DIRECTORY_SYNC    no directory can be synced
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace {

long setting(const char* name, long otherwise) {
  const char* value = std::getenv(name);
  return value != nullptr ? std::strtol(value, nullptr, 10) : otherwise;
}

bool is_failing_step() {
  static std::atomic<long> steps = 0;
  if (++steps != setting("FAILING_STEP", 0)) return false;
  if (setting("FAILING_KILLS", 0) != 0) static_cast<void>(raise(SIGKILL));
  errno = ENOSPC;
  return true;
}

int call(std::string_view name, long number, int file) {
  const char* failing = std::getenv("FAILING_CALL");
  const bool writable = (fcntl(file, F_GETFL) & O_RDWR) != 0;
  if (writable && name != "close" && is_failing_step()) return -1;
  if (struct stat status{}; std::getenv("FAILING_DIRECTORY_SYNC") != nullptr && name == "fsync" &&
                            fstat(file, &status) == 0 && S_ISDIR(status.st_mode)) {
    errno = EIO;
    return -1;
  }
  const auto result = static_cast<int>(syscall(number, file));
  if (failing == nullptr || name != failing || !writable) return result;
  errno = static_cast<int>(setting("FAILING_ERRNO", EIO));
  return -1;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
int fdatasync(int file) { return call("fdatasync", SYS_fdatasync, file); }
int fsync(int file) { return call("fsync", SYS_fsync, file); }
int close(int file) { return call("close", SYS_close, file); }

ssize_t write(int file, const void* bytes, size_t size) {
  return file > STDERR_FILENO && is_failing_step() ? -1 : syscall(SYS_write, file, bytes, size);
}

ssize_t copy_file_range(int in, off64_t* from, int out, off64_t* to, size_t size, unsigned flags) {
  return is_failing_step() ? -1 : syscall(SYS_copy_file_range, in, from, out, to, size, flags);
}

int renameat(int old_directory, const char* from, int new_directory, const char* to) noexcept {
  if (is_failing_step()) return -1;
  return static_cast<int>(syscall(SYS_renameat2, old_directory, from, new_directory, to, 0));
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
