#include "tool/process.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <unistd.h>

#include <lzend/error.hpp>
#include <lzend/file.hpp>
#include <lzend/text.hpp>
#include <lzend/url.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <fstream>
#include <span>
#include <vector>

#include "tool/failure.hpp"

namespace lzend::tool {
namespace {

/// URLs as they were given, and as they may be shown. It changes only while there is one thread.
std::vector<std::pair<std::string, std::string>> hidden_words;

constexpr std::array fatal_signals = {SIGINT,  SIGTERM, SIGHUP,  SIGQUIT, SIGPIPE,
                                      SIGALRM, SIGUSR2, SIGXCPU, SIGXFSZ};

/// A signal handler can reach nothing but a global. The name counts from the directory, which is
/// kept open in case it is renamed.
std::atomic<const char*> unfinished_output{nullptr};
std::atomic<int> unfinished_directory{-1};
std::atomic<const archive_appender*> unfinished_append{nullptr};

sigset_t fatal_set() {
  sigset_t set;
  sigemptyset(&set);
  for (const int number : fatal_signals) sigaddset(&set, number);
  return set;
}

// The handler stays in place until the file is gone, or a second signal would end the process
// before that. Then the shell sees death by the same signal. Process 1 of a container cannot die
// so, and exits with the status that a shell would show.
void clean_up_and_die(int number) {
  if (const char* name = unfinished_output.load()) unlinkat(unfinished_directory, name, 0);
  if (const archive_appender* target = unfinished_append) target->cut_back();
  sigset_t own;
  sigemptyset(&own);
  sigaddset(&own, number);
  static_cast<void>(signal(number, SIG_DFL));
  pthread_sigmask(SIG_UNBLOCK, &own, nullptr);
  static_cast<void>(raise(number));
  _exit(128 + number);
}

/// Holds the fatal signals back while it lives.
class signal_shield {
 public:
  signal_shield() {
    const sigset_t set = fatal_set();
    pthread_sigmask(SIG_BLOCK, &set, &before_);
  }
  signal_shield(const signal_shield&) = delete;
  signal_shield& operator=(const signal_shield&) = delete;
  ~signal_shield() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

}  // namespace

void install_signals() {
  struct sigaction action {};
  action.sa_handler = clean_up_and_die;
  action.sa_mask = fatal_set();
  for (const int number : fatal_signals) {
    struct sigaction old {};
    // What nohup or the shell has made us ignore stays ignored.
    if (sigaction(number, nullptr, &old) == 0 && old.sa_handler != SIG_IGN) {
      sigaction(number, &action, nullptr);
    }
  }
  sigset_t progress;
  sigemptyset(&progress);
  sigaddset(&progress, SIGUSR1);
  pthread_sigmask(SIG_BLOCK, &progress, nullptr);
}

namespace {

// Otherwise an output file could get number 2, and messages would land in it. They are opened the
// wrong way round, so that using one is an error.
void occupy_closed_descriptors() {
  for (int descriptor = 0; descriptor <= 2; ++descriptor) {
    if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", descriptor == 0 ? O_WRONLY : O_RDONLY);
  }
}

// By default each thread takes over 70 MiB of address space, which `ulimit -v` counts.
void make_threads_small() {
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1);
  // A fixed threshold returns large blocks at once, so a freed window does not count twice.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
#endif
#ifndef __SANITIZE_THREAD__
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 1 << 20);
  pthread_setattr_default_np(&attributes);
  pthread_attr_destroy(&attributes);
#endif
}

}  // namespace

int run_main(const std::string& name, int trouble, const std::function<int()>& work) {
  try {
    occupy_closed_descriptors();
    make_threads_small();
    return work();
  } catch (const usage_error& problem) {
    print_to_stderr(name + ": " + problem.what() + "\nTry '" + name +
                    " --help' for more information.\n");
  } catch (const std::exception& problem) {
    print_to_stderr(name + ": " + problem.what() + '\n');
  }
  return trouble;
}

int print_answer(std::string_view text) try {
  write_fully(STDOUT_FILENO, text);
  return 0;
} catch (const error& problem) {
  throw failure(std::string("(stdout): ") + problem.what());
}

void widen_pipe(int descriptor) { fcntl(descriptor, F_SETPIPE_SZ, 1 << 20); }

void hide_secrets_in(int argc, char** argv) {
  for (const std::string_view word : std::span(argv, static_cast<std::size_t>(argc))) {
    const std::string value(word.substr(word.starts_with('-') ? word.find('=') + 1 : 0));
    if (names_url(value) && without_secrets(value) != value)
      hidden_words.emplace_back(printable(value), printable(without_secrets(value)));
  }
  // One may be the start of another.
  std::sort(hidden_words.rbegin(), hidden_words.rend());
}

void print_to_stderr(std::string text) {
  for (const auto& [given, shown] : hidden_words) {
    for (std::size_t at = 0; (at = text.find(given, at)) != std::string::npos; at += shown.size())
      text.replace(at, given.size(), shown);
  }
  try {
    write_fully(STDERR_FILENO, text);
  } catch (const error&) {
    return;  // There is nowhere left to say so.
  }
}

void remove_on_signal(const char* path) {
  static std::string last_directory;
  static owned_descriptor opened;
  unfinished_output = nullptr;
  if (path == nullptr) return;
  const std::string_view whole = path;
  const std::string_view directory = whole.substr(0, whole.rfind('/') + 1);
  if (opened.get() < 0 || directory != last_directory) {
    last_directory = directory;
    opened.reset(open((last_directory + '.').c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  }
  unfinished_directory = opened.get();
  unfinished_output = path + directory.size();
}

cut_back_on_signal::cut_back_on_signal(const archive_appender& target) {
  unfinished_append = &target;
}
cut_back_on_signal::~cut_back_on_signal() { unfinished_append = nullptr; }

std::thread start_thread(std::function<void()> work) {
  const signal_shield shield;
  return std::thread(std::move(work));
}

// getrusage would also count the program that ran before exec.
memory_use resident_memory() {
  memory_use use;
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> use.peak;
    if (word == "VmRSS:" && status >> use.now) break;
  }
  return {use.now * 1024, use.peak * 1024};
}

}  // namespace lzend::tool
