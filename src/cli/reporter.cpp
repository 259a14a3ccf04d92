#include "cli/reporter.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "tool/process.hpp"
#include "tool/units.hpp"

namespace lzend::cli {
namespace {

constexpr timespec redraw_interval = {0, 500'000'000};

// A longer line would wrap, and a carriage return could not take it back.
std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col - 1U : 79;
}

std::string rate(std::uint64_t bytes, double seconds) {
  return readable_size(static_cast<std::uint64_t>(static_cast<double>(bytes) / seconds)) + "/s";
}

}  // namespace

reporter::reporter(const options& settings) : settings_(settings) {
  if (!settings.threaded()) {
    for (counter* bytes : {&done_.read, &done_.text}) bytes->watch([this] { tick_if_due(); });
    return;
  }
  try {
    watcher_ = start_thread([this] {
      while (!stopping_) tick(redraw_interval);
    });
  } catch (const std::system_error&) {
    detail("no thread can be started, so there will be no progress reports");
  }
}

reporter::~reporter() {
  stopping_ = true;
  if (watcher_.joinable()) {
    pthread_kill(watcher_.native_handle(), SIGUSR1);
    watcher_.join();
  }
  put("", false);
}

// Text on the same terminal would run into the line.
bool reporter::draws() const {
  const bool text_on_terminal =
      isatty(STDOUT_FILENO) == 1 &&
      (settings_.to_stdout || settings_.mode->makes == product::report ||
       (settings_.mode->reads == operands::one_archive && !settings_.output));
  return settings_.progress.value_or(settings_.verbosity >= 0 && isatty(STDERR_FILENO) == 1 &&
                                     !text_on_terminal);
}

void reporter::tick(const timespec& patience) {
  sigset_t wanted;
  sigemptyset(&wanted);
  sigaddset(&wanted, SIGUSR1);
  const bool asked = sigtimedwait(&wanted, nullptr, &patience) == SIGUSR1;
  if (stopping_) return;
  if (asked) {
    put("lzend: " + progress() + '\n', false);
  } else if (draws()) {
    put(progress().substr(0, terminal_width()), true);
  }
}

void reporter::tick_if_due() {
  if (seconds() - last_tick_ < static_cast<double>(redraw_interval.tv_nsec) / 1e9) return;
  last_tick_ = seconds();
  tick({});
}

void reporter::put(const std::string& text, bool is_progress_line) {
  const std::scoped_lock lock(mutex_);
  print_to_stderr((std::exchange(line_drawn_, is_progress_line) ? "\r\33[K" : "") + text);
}

void reporter::say(int least_verbosity, const std::string& message) {
  if (settings_.verbosity >= least_verbosity) put("lzend: " + message + '\n', false);
}

void reporter::error(const std::string& message) {
  failed_ = true;
  say(-1, message);
}

void reporter::warning(const std::string& message) {
  ++warnings_;
  say(0, message);
}

void reporter::failed_read(const std::string& message) {
  settings_.ignore_failed_read ? notice(message + "; it is left out") : error(message);
}

void reporter::notice(const std::string& message) { say(0, message); }
void reporter::loss(const std::string& message) { say(-1, message); }
void reporter::detail(const std::string& message) { say(1, message); }

double reporter::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

std::string reporter::progress() const {
  const double elapsed = seconds();
  const bool by_text = done_.expected_text.get() != 0;
  const std::uint64_t read = (by_text ? done_.text : done_.read).get();
  const std::uint64_t expected = (by_text ? done_.expected_text : done_.expected).get();
  std::string line = readable_size(done_.text.get()) + ", " + rate(done_.text.get(), elapsed) +
                     ", " + std::to_string(done_.phrases.get()) + " phrases, " +
                     readable_size(resident_memory().now) + " memory";
  if (read != 0 && read <= expected) {
    const double rest = static_cast<double>(expected - read) / static_cast<double>(read);
    line += ", " + readable_time(elapsed * rest) + " left";
  }
  return line;
}

void reporter::print_stats() {
  if (settings_.stats == stats_style::none) return;
  const bool json = settings_.stats == stats_style::json;
  std::string out;
  const auto add = [&](const char* key, std::string label, const std::string& value,
                       const std::string& remark) {
    label.resize(16, ' ');
    out += json ? (out.empty() ? "{\"" : ", \"") + std::string(key) + "\": " + value
                : label + value + remark + '\n';
  };
  const auto add_size = [&](const char* key, const char* label, std::uint64_t bytes) {
    add(key, label, std::to_string(bytes), " bytes (" + readable_size(bytes) + ")");
  };
  const bool compressing = settings_.takes_text();
  const std::uint64_t phrases = done_.phrases.get();
  const double elapsed = seconds();
  add_size("input_bytes", "input", (compressing ? done_.text : done_.read).get());
  if (compressing) add_size("source_bytes", "source files", done_.read.get());
  add_size("output_bytes", "output", done_.written.get());
  add("phrases", "phrases", std::to_string(phrases), "");
  if (done_.longest_phrase.get() != 0 || phrases == 0) {
    add_size("longest_phrase", "longest phrase", done_.longest_phrase.get());
  } else if (json) {
    add("longest_phrase", "", "null", "");
  }
  add("frame_breaks", "frame breaks", std::to_string(done_.frame_breaks.get()), "");
  if (done_.limit_reached.get() != 0) {
    add("limit_reached", "limit reached", json ? "true" : "yes", "");
  } else if (json) {
    add("limit_reached", "", "false", "");
  }
  add("seconds", "time", with_decimals(elapsed, 6), " s (" + rate(done_.text.get(), elapsed) + ")");
  const auto add_busy = [&](const std::string& name, const counter& microseconds) {
    const double busy = static_cast<double>(microseconds.get()) / 1e6;
    add((name + "_seconds").c_str(), "  " + name, with_decimals(busy, 6),
        " s busy (" + with_decimals(100 * busy / elapsed, 0) + "%)");
  };
  if (std::ranges::any_of(done_.busy, [](const counter& time) { return time.get() != 0; })) {
    add_busy("reading", done_.busy.back());
    for (std::size_t i = 0; i < timed_stages.size(); ++i)
      add_busy(timed_stages.at(i).second, done_.busy.at(i));
  }
  add_size("peak_memory_bytes", "peak memory", resident_memory().peak);
  put(json ? out + "}\n" : out, false);
}

}  // namespace lzend::cli
