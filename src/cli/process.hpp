// What the command sets up for the whole process: signals, standard descriptors and threads.
#pragma once

#include <csignal>
#include <cstdint>
#include <functional>
#include <string>
#include <thread>

namespace lzend::cli {

/// Call it first. After it, a fatal signal removes the unfinished output before it ends the
/// process, and SIGUSR1 is blocked, for the progress thread to wait on.
void prepare_process();

void print_to_stderr(std::string_view text);

/// The path must stay in place until this is called again, with it or with null.
void remove_on_signal(const char* path);

/// Starts a thread that leaves the fatal signals to the main one.
std::thread start_thread(std::function<void()> work);

struct memory_use {
  std::uint64_t now = 0;
  std::uint64_t peak = 0;
};
memory_use resident_memory();

}  // namespace lzend::cli
