// What a command sets up for the whole process: signals, standard descriptors and threads.
#pragma once

#include <lzend/append.hpp>

#include <csignal>
#include <cstdint>
#include <functional>
#include <string>
#include <thread>

namespace lzend::tool {

/// Prepares the process and runs `work`. If that throws, it prints the message behind the command's
/// name, and the result is `trouble`.
int run_main(const std::string& name, int trouble, const std::function<int()>& work);

/// After this, a fatal signal removes the unfinished output before it ends the process, and SIGUSR1
/// is blocked, for whoever reports progress to take.
void install_signals();

/// Writes to standard output, and returns the status 0.
int print_answer(std::string_view text);

/// The usual 64 KiB would make each end wait whenever the other is busy. What is no pipe stays as
/// it is.
void widen_pipe(int descriptor);

void print_to_stderr(std::string text);

/// From now on, that prints no secret of a URL among these words, even where one was given by
/// mistake, as for a pattern.
void hide_secrets_in(int argc, char** argv);

/// The path must stay in place until this is called again, with it or with null.
void remove_on_signal(const char* path);

/// While it lives, a fatal signal undoes an append in place.
class cut_back_on_signal {
 public:
  explicit cut_back_on_signal(const archive_appender& target);
  cut_back_on_signal(const cut_back_on_signal&) = delete;
  cut_back_on_signal& operator=(const cut_back_on_signal&) = delete;
  ~cut_back_on_signal();
};

/// Starts a thread that leaves the fatal signals to the main one.
std::thread start_thread(std::function<void()> work);

struct memory_use {
  std::uint64_t now = 0;
  std::uint64_t peak = 0;
};
memory_use resident_memory();

}  // namespace lzend::tool
