#include "base/system.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lzend/error.hpp>
#include <lzend/file.hpp>
#include <lzend/text.hpp>

#include <cerrno>
#include <chrono>
#include <climits>
#include <cstdlib>
#include <filesystem>

#include "base/stopping.hpp"

namespace lzend::detail {

void throw_system_error(const std::string& action) {
  const std::error_code code(errno, std::generic_category());
  throw error(errc::io, (action.empty() ? "" : action + ": ") + code.message(), code);
}

void wait_until_ready(int descriptor, short poll_events) {
  pollfd wanted{descriptor, poll_events, 0};
  const int patience = may_be_stopped() ? static_cast<int>(stop_interval.count()) : -1;
  for (int ready = 0; ready <= 0; check_stop()) {
    ready = poll(&wanted, 1, patience);
    if (ready < 0 && errno != EINTR) throw_system_error("cannot wait for a file");
  }
}

bool wait_to_retry(int descriptor, short poll_events) {
  if (errno != EAGAIN && errno != EINTR) return false;
  errno == EAGAIN ? wait_until_ready(descriptor, poll_events) : check_stop();
  return true;
}

u64 size_of_file(int descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) throw_system_error("read error");
  return static_cast<u64>(status.st_size);
}

// Some file systems have nothing to sync, and say so.
void check_sync(int result) {
  if (result == 0 || errno == EINVAL || errno == ENOSYS || errno == EOPNOTSUPP) return;
  throw_system_error("write error");
}

std::string temporary_name() {
  constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz234567";
  std::string name = "lzend-";
  u64 bits = random_word();
  for (int i = 0; i < 12; ++i, bits /= letters.size()) name += letters[bits % letters.size()];
  return name + ".part";
}

namespace {

const char* temporary_directory() {
  const char* given = std::getenv("TMPDIR");
  return given != nullptr && *given != 0 ? given : "/var/tmp";
}

/// Calls `read_more(done)` until `size` bytes or the end have come, and returns how many did.
template <class Read>
u64 read_fully(int descriptor, u64 size, Read read_more) {
  u64 done = 0;
  while (done < size) {
    const ssize_t count = read_more(done);
    if (count == 0) break;
    if (count < 0 && !wait_to_retry(descriptor, POLLIN)) throw_system_error("read error");
    if (count > 0) done += static_cast<u64>(count);
  }
  return done;
}

}  // namespace

u64 read_stream(int descriptor, std::span<char> out) {
  return read_fully(descriptor, out.size(), [&](u64 done) {
    if (may_be_stopped()) wait_until_ready(descriptor, POLLIN);
    return read(descriptor, &out[done], out.size() - done);
  });
}

u64 read_file_at(int descriptor, u64 offset, std::span<char> out) {
  return read_fully(descriptor, out.size(), [&](u64 done) {
    return pread(descriptor, &out[done], out.size() - done, static_cast<off_t>(offset + done));
  });
}

int open_nameless_file() {
  return open(temporary_directory(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
}

void throw_nameless_file_error(std::error_code cause) {
  throw error(errc::io,
              "cannot be held in a temporary file in " + printable(temporary_directory()) + ": " +
                  cause.message() + "; set TMPDIR to another directory",
              cause);
}

// A write beyond the limit on a file's size would bring a signal that ends the process.
void write_nameless_file(int descriptor, std::string_view bytes) try {
  if (rlimit most{};
      getrlimit(RLIMIT_FSIZE, &most) == 0 &&
      static_cast<u64>(lseek(descriptor, 0, SEEK_CUR)) + bytes.size() > most.rlim_cur) {
    errno = EFBIG;
    throw_system_error("");
  }
  write_fully(descriptor, bytes);
} catch (const error& problem) {
  throw_nameless_file_error(problem.code());
}

void rename_within(int directory, const char* from, const char* to, bool replace) {
  if (!replace) {
    if (renameat2(directory, from, directory, to, RENAME_NOREPLACE) == 0) return;
    // Where that flag is unknown, a hard link is as sure. Where links are too, only a look is left.
    if (linkat(directory, from, directory, to, 0) == 0) {
      return static_cast<void>(unlinkat(directory, from, 0));
    }
    if (struct stat status{}; fstatat(directory, to, &status, AT_SYMLINK_NOFOLLOW) == 0) {
      errno = EEXIST;
      throw_system_error("");
    }
  }
  if (renameat(directory, from, directory, to) != 0) throw_system_error("");
}

int open_directory_of(const std::string& path) {
  const std::string directory = path.substr(0, path.rfind('/') + 1) + '.';
  const int opened = open(directory.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC);
  if (opened < 0) throw_system_error("");
  return opened;
}

std::string behind_links(const std::string& given) {
  constexpr int most_links = 40;
  std::filesystem::path path = given;
  std::error_code problem;
  for (int i = 0; i < most_links && std::filesystem::is_symlink(path, problem); ++i) {
    path = path.parent_path() / std::filesystem::read_symlink(path, problem);
  }
  return path;
}

std::string anchored(std::string path) {
  if (path.empty() || path[0] == '/') return path;
  std::error_code problem;
  const std::string here = std::filesystem::current_path(problem);
  const bool reachable = !problem && faccessat(AT_FDCWD, here.c_str(), X_OK, AT_EACCESS) == 0;
  return reachable && here.size() + path.size() + NAME_MAX < PATH_MAX ? here + '/' + path : path;
}

u64 random_word() {
  u64 word = 0;
  if (getrandom(&word, sizeof word, GRND_NONBLOCK) == sizeof word) return word;
  // Early in a boot, or in a sandbox. No byte rests on these bits, so the clock will do.
  const auto now = std::chrono::steady_clock::now().time_since_epoch().count();
  return mix(static_cast<u64>(now) ^ static_cast<u64>(getpid()) << 40, golden);
}

}  // namespace lzend::detail
