#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <lzend/lzend.hpp>

#include <cstring>
#include <filesystem>
#include <memory>
#include <sstream>

#include "arguments.hpp"
#include "file_system.hpp"
#include "messages.hpp"

namespace lzend::mount {
namespace {

/// What the process holds beside the library's caches, and what each of its threads adds.
constexpr std::uint64_t own_memory = std::uint64_t{12} << 20;
constexpr std::uint64_t thread_memory = std::uint64_t{3} << 20;

unsigned threads_within(const arguments& given) {
  const std::uint64_t most = given.common.singlethread != 0 ? 1 : given.common.max_threads;
  return static_cast<unsigned>(
      std::max<std::uint64_t>(std::min(given.memory / 8 / thread_memory, most), 1));
}

// The names count against the budget, and are known only once the archive is open.
archive open_within(int descriptor, const arguments& given) {
  const std::uint64_t fixed = own_memory + threads_within(given) * thread_memory;
  const auto open = [&](std::uint64_t overhead, const warning_callback& on_warning) {
    if (overhead >= given.memory)
      throw memory_error("mounting", overhead + own_memory, given.memory);
    return archive::from_descriptor(descriptor, {given.memory - overhead, on_warning});
  };
  std::uint64_t names = 0;
  {
    archive first = open(
        fixed, [&](const std::string& text) { say(printable(given.archive_path) + ": " + text); });
    names = tree::memory_for(first.info());
    if (names < thread_memory || lseek(descriptor, 0, SEEK_SET) != 0) return first;
  }
  return open(fixed + names, [](const std::string& /*said*/) {});
}

std::unique_ptr<file_system> open_file_system(const arguments& given) try {
  const owned_descriptor file(open(given.archive_path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (file.get() < 0 || fstat(file.get(), &status) != 0)
    throw std::runtime_error(std::strerror(errno));
  std::filesystem::path own_name = std::filesystem::path(given.archive_path).filename();
  if (own_name.extension() == ".lzend") own_name.replace_extension();
  return std::make_unique<file_system>(open_within(file.get(), given), own_name, status,
                                       printable(given.archive_path));
} catch (const std::exception& problem) {
  throw std::runtime_error(printable(given.archive_path) + ": " + problem.what());
}

bool is_on_path(const std::string& program) {
  const char* path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (access((std::filesystem::path(folder) / program).c_str(), X_OK) == 0) return true;
  }
  return false;
}

std::string advice() {
  if (access("/dev/fuse", F_OK) != 0) {
    return "there is no /dev/fuse; run 'modprobe fuse' as root, or start the container with "
           "--device /dev/fuse --cap-add SYS_ADMIN";
  }
  if (access("/dev/fuse", R_OK | W_OK) != 0) {
    return "/dev/fuse is closed to this user; root can open it with 'chmod 666 /dev/fuse'";
  }
  if (!is_on_path("fusermount3")) return "there is no fusermount3; install the package fuse3";
  return "it must be a directory that this user may write, and a container needs --cap-add "
         "SYS_ADMIN";
}

int run_loop(fuse_session* session, const arguments& given) {
  if (threads_within(given) == 1) return fuse_session_loop(session);
  const std::unique_ptr<fuse_loop_config, decltype(&fuse_loop_cfg_destroy)> config(
      fuse_loop_cfg_create(), fuse_loop_cfg_destroy);
  if (!config) throw std::bad_alloc();
  fuse_loop_cfg_set_clone_fd(config.get(), static_cast<unsigned>(given.common.clone_fd));
  fuse_loop_cfg_set_max_threads(config.get(), threads_within(given));
  return fuse_session_loop_mt(session, config.get());
}

int serve(arguments& given) {
  const std::string place = printable(given.common.mountpoint);
  const std::unique_ptr<file_system> files = open_file_system(given);
  if (!std::filesystem::is_directory(given.common.mountpoint)) {
    throw std::runtime_error(place + ": is not a directory");
  }
  const std::unique_ptr<fuse_session, decltype(&fuse_session_destroy)> session(
      fuse_session_new(&given.rest, &file_system::operations(), sizeof(fuse_lowlevel_ops),
                       files.get()),
      fuse_session_destroy);
  if (!session) throw std::invalid_argument("the options are wrong");
  if (fuse_set_signal_handlers(session.get()) != 0 ||
      fuse_session_mount(session.get(), given.common.mountpoint) != 0) {
    throw std::runtime_error(place + ": cannot mount: " + advice());
  }
  if (given.common.foreground == 0) prepare_for_background();
  // A signal that ends the loop gives a positive result, and is no fault.
  const int result =
      fuse_daemonize(given.common.foreground) != 0 ? -errno : run_loop(session.get(), given);
  fuse_session_unmount(session.get());
  fuse_remove_signal_handlers(session.get());
  if (result < 0) throw std::runtime_error(place + ": " + std::strerror(-result));
  return 0;
}

}  // namespace
}  // namespace lzend::mount

int main(int argc, char** argv) try {
#ifdef __GLIBC__
  // Or each thread would keep the blocks that it has freed.
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
#endif
  lzend::mount::arguments given(argc, argv);
  if (given.common.show_help == 0 && given.common.show_version == 0)
    return lzend::mount::serve(given);
  lzend::write_fully(STDOUT_FILENO, given.common.show_help != 0
                                        ? lzend::mount::mount_help()
                                        : "lzend-mount " + std::string(lzend::version()) + '\n');
  return 0;
} catch (const std::invalid_argument& problem) {
  lzend::mount::say(problem.what() +
                    std::string("\nTry 'lzend-mount --help' for more information."));
  return 1;
} catch (const std::exception& problem) {
  lzend::mount::say(problem.what());
  return 1;
}
