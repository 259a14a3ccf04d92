// A preloaded library that makes the call named by FAILING_CALL fail on files open for writing, as
// a full network disk does only at the end.
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <string_view>

namespace {

int call(std::string_view name, long number, int file) {
  const char* failing = std::getenv("FAILING_CALL");
  const bool fails = failing != nullptr && name == failing && (fcntl(file, F_GETFL) & O_RDWR) != 0;
  const auto result = static_cast<int>(syscall(number, file));
  if (fails) errno = EIO;
  return fails ? -1 : result;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
int fdatasync(int file) { return call("fdatasync", SYS_fdatasync, file); }
int fsync(int file) { return call("fsync", SYS_fsync, file); }
int close(int file) { return call("close", SYS_close, file); }
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
