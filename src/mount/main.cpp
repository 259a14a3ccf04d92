#include <fcntl.h>
#include <unistd.h>

#include <lzend/lzend.hpp>

#include <cstring>
#include <filesystem>
#include <memory>
#include <sstream>

#include "mount/arguments.hpp"
#include "mount/file_system.hpp"
#include "mount/messages.hpp"
#include "tool/base_files.hpp"
#include "tool/failure.hpp"
#include "tool/process.hpp"
#include "tool/urls.hpp"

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

/// The bits of `mode` for those who can also reach the file through the directories above it.
mode_t less_closed_directories(mode_t mode, const std::string& path, gid_t group) {
  std::error_code problem;
  for (auto above = std::filesystem::canonical(path, problem); above != above.root_path();) {
    above = above.parent_path();
    const owned_descriptor folder(open(above.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    struct stat status {};
    if (stat(above.c_str(), &status) != 0) return mode & 0700;
    const mode_t rights = folder.get() >= 0 ? plain_mode(folder.get()) : status.st_mode;
    if (status.st_gid != group && (rights & 011) != 011) mode &= 0700;
    if ((rights & 010) == 0) mode &= 0707;
    if ((rights & 001) == 0) mode &= 0770;
  }
  return mode;
}

/// Sets `model` to what the files of the mount take after.
archive open_local(const arguments& given, tool::process_budget& budget,
                   const archive_options& options, const extra_options& extra, struct stat& model) {
  const owned_descriptor file(open(given.archive_path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0 || fstat(file.get(), &model) != 0)
    throw error(errc::io, std::generic_category().message(errno));
  budget.holds_pipe = !S_ISREG(model.st_mode);
  model.st_mode = plain_mode(file.get());
  if (given.shared)
    model.st_mode = less_closed_directories(model.st_mode, given.archive_path, model.st_gid);
  return archive::open(file.get(), archive::recovery::never, options, extra);
}

/// The same for a URL, whose files take after a download of it.
archive open_remote(const arguments& given, tool::process_budget& budget,
                    const archive_options& options, const extra_options& extra,
                    struct stat& model) {
  const auto remote = tool::open_url(given.archive_path, budget, true, say);
  const mode_t mask = umask(0777);
  umask(mask);
  model.st_mode = 0666 & ~mask;
  model.st_uid = geteuid();
  model.st_gid = getegid();
  model.st_mtim.tv_sec = remote->modified().value_or(time(nullptr));
  model.st_atim = model.st_ctim = model.st_mtim;
  return archive::open_storage(remote, archive::recovery::never, options, extra);
}

std::unique_ptr<file_system> open_file_system(const arguments& given) {
  const std::string name = tool::shown_name(given.archive_path);
  const bool is_remote = names_url(given.archive_path);
  tool::process_budget budget{given.memory, own_memory + threads_within(given) * thread_memory,
                              1.25};
  tool::make_room_for_urls(budget, is_remote, given.bases);
  const base_list bases = tool::open_bases(given.bases, budget, true, say);
  try {
    const auto warn = [&](const std::string& text) { say(name + ": " + text); };
    const auto tell = [name](const std::string& member, const std::string& flaw,
                             bool /*is_partial*/) {
      say(name + ": '" + printable(member) + "' " + flaw);
    };
    const auto tell_fault = [name](const data_error& fault) {
      say(name + ": some originals are lost: " + fault.what());
    };
    struct stat model {};
    const contents source(
        (is_remote ? open_remote : open_local)(given, budget, {budget.for_library(), warn},
                                               extra_options().set_bases(bases), model),
        tool::name_of_text(given.archive_path),
        extra_options().set_on_flaw(tell).set_originals(given.originals).set_on_fault(tell_fault));
    if (given.originals) expect_rebuildable(source.source());
    source.source().expect_readable();
    if (budget.overhead >= budget.whole) throw memory_error("mounting", own_memory, 1);
    static_cast<void>(source.tree());

    model.st_mode &= ~given.umask;
    model.st_uid = given.uid.value_or(model.st_uid);
    model.st_gid = given.gid.value_or(model.st_gid);
    return std::make_unique<file_system>(source, model, given.inside, name, budget);
  } catch (const std::exception& problem) {
    throw tool::failure(name + ": " + tool::explain(problem, budget, true));
  }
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
  files->set_max_read(given.max_read);
  if (!std::filesystem::is_directory(given.common.mountpoint)) {
    throw std::runtime_error(place + ": is not a directory");
  }
  const std::unique_ptr<fuse_session, decltype(&fuse_session_destroy)> session(
      fuse_session_new(&given.rest, &file_system::operations(), sizeof(fuse_lowlevel_ops),
                       files.get()),
      fuse_session_destroy);
  if (!session) throw tool::usage_error("the options are wrong");
  files->set_session(session.get());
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

int main(int argc, char** argv) {
  using namespace lzend;
  return tool::run_main("lzend-mount", 1, [&] {
    tool::hide_secrets_in(argc, argv);
    mount::arguments given(argc, argv);
    if (given.common.show_help != 0) return tool::print_answer(mount::mount_help());
    if (given.common.show_version != 0)
      return tool::print_answer("lzend-mount " + std::string(version()) + '\n');
    return mount::serve(given);
  });
}
