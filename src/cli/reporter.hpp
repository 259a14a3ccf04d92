#pragma once

#include <lzend/stage.hpp>

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <mutex>
#include <string>
#include <thread>

#include "cli/flags/options.hpp"

namespace lzend::cli {

/// A number that any thread raises or reads.
class counter {
 public:
  void set(std::uint64_t value) { value_.store(value, std::memory_order_relaxed); }
  void add(std::uint64_t amount) {
    value_.fetch_add(amount, std::memory_order_relaxed);
    if (on_add_) on_add_();
  }
  /// Only for a run that has one thread.
  void watch(std::function<void()> on_add) { on_add_ = std::move(on_add); }
  [[nodiscard]] std::uint64_t get() const { return value_.load(std::memory_order_relaxed); }

 private:
  alignas(64) std::atomic<std::uint64_t> value_{0};
  std::function<void()> on_add_;
};

inline constexpr std::array<std::pair<stage, const char*>, 5> timed_stages = {{
    {stage::preparing, "preparing"},
    {stage::parsing, "parsing"},
    {stage::writing, "writing"},
    {stage::coding, "coding"},
    {stage::paging, "paging"},
}};

/// What the run has done so far, over all its files.
struct totals {
  counter read;           ///< From the input files, as they are on disk.
  counter expected;       ///< What `read` will come to; 0 if that is not known.
  counter text;           ///< Uncompressed bytes.
  counter expected_text;  ///< What `text` will come to, where that tells more than `expected`.
  counter written;
  counter phrases;
  counter longest_phrase;  ///< 0 if the phrases have not been seen.
  counter frame_breaks;
  counter limit_reached;  ///< 1 if the limit may have cut a greedy phrase.
  counter level_suggested;
  /// In microseconds: the processor time of each of `timed_stages`, and then that of all the rest.
  std::array<counter, timed_stages.size() + 1> busy;

  /// Takes in the newest tally of a stream, whose last one was `before`, and keeps it there.
  void update(phrase_tally& before, const phrase_tally& now) {
    if (now.phrases < before.phrases) before = {};  // Another stream has begun.
    phrases.add(now.phrases - before.phrases);
    frame_breaks.add(now.frame_breaks - before.frame_breaks);
    if (now.longest_phrase > longest_phrase.get()) longest_phrase.set(now.longest_phrase);
    before = now;
  }

  /// Takes in what an archive's index says.
  void add(const archive_info& info) {
    read.add(info.file_size);
    phrases.add(info.phrases);
    frame_breaks.add(info.frames - (info.frames != 0 ? 1 : 0));
  }
};

/// All that goes to standard error, and the exit status. Safe from many threads.
///
/// Its own thread redraws the progress line on a terminal, and answers SIGUSR1, so both work while
/// the others wait for a pipe. With -T1 it has none, and does that whenever bytes are counted.
class reporter {
 public:
  explicit reporter(const options& settings);
  reporter(const reporter&) = delete;
  reporter& operator=(const reporter&) = delete;
  ~reporter();

  [[nodiscard]] totals& done() { return done_; }

  void error(const std::string& message);
  void warning(const std::string& message);
  /// For an input that is left out: an error, but a notice with --ignore-failed-read.
  void failed_read(const std::string& message);
  /// Worth knowing, but nothing went wrong.
  void notice(const std::string& message);
  /// The same if something goes that could have been of use. It is as hard to silence as an error.
  void loss(const std::string& message);
  /// Only with -v.
  void detail(const std::string& message);
  void print_stats();

  [[nodiscard]] std::uint64_t warnings() const { return warnings_; }
  [[nodiscard]] bool has_failed() const { return failed_; }
  [[nodiscard]] int exit_status() const {
    if (failed_) return 1;
    return warnings_ != 0 && settings_.warnings_count ? 2 : 0;
  }

 private:
  [[nodiscard]] double seconds() const;
  [[nodiscard]] std::string progress() const;
  void say(int least_verbosity, const std::string& message);
  void put(const std::string& text, bool is_progress_line);
  [[nodiscard]] bool draws() const;
  void tick(const timespec& patience);
  void tick_if_due();

  totals done_;
  const options& settings_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::atomic<std::uint64_t> warnings_ = 0;
  std::atomic<bool> failed_ = false;
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;
  bool line_drawn_ = false;
  double last_tick_ = 0;
  std::thread watcher_;
};

}  // namespace lzend::cli
