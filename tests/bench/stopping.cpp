// Times how soon calls end after a stop, and how long destroying an unfinished builder takes.
//
//   stopping TEXT ARCHIVE
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <lzend/lzend.hpp>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <thread>

namespace {

using stopwatch = std::chrono::steady_clock;
using std::chrono::milliseconds;

/// Stops `work` at several moments, each in a new run. What it has made goes within the time.
void time_stops(const std::string& title, const std::function<void()>& work) {
  std::vector<double> delays;
  for (const int moment : {100, 200, 400, 700, 1000, 1500, 2500, 4000}) {
    std::stop_source source;
    stopwatch::time_point asked;
    std::jthread stopper([&] {
      std::this_thread::sleep_for(milliseconds(moment));
      asked = stopwatch::now();
      source.request_stop();
    });
    try {
      const lzend::stop_scope scope(source.get_token());
      work();
      break;
    } catch (const lzend::stopped&) {
      const auto ended = stopwatch::now();
      stopper.join();
      delays.push_back(std::chrono::duration<double, std::milli>(ended - asked).count());
    }
  }
  if (delays.empty()) return;
  std::ranges::sort(delays);
  std::printf("| %s | %zu | %.0f ms | %.0f ms |\n", title.c_str(), delays.size(),
              delays[delays.size() / 2], delays.back());
  std::fflush(stdout);
}

}  // namespace

int main(int count, char** words) {
  const lzend::owned_descriptor file(count == 3 ? open(words[1], O_RDONLY) : -1);
  if (file.get() < 0) return std::fputs("usage: stopping TEXT ARCHIVE\n", stderr), 2;
  const auto size = static_cast<std::size_t>(lseek(file.get(), 0, SEEK_END));
  const std::string_view text(
      static_cast<const char*>(mmap(nullptr, size, PROT_READ, MAP_SHARED, file.get(), 0)), size);
  const lzend::byte_callback nowhere = [](std::string_view /*bytes*/) {};

  std::puts("| call | stops | median | longest |\n| --- | --- | --- | --- |");
  const auto time_writing = [&](const std::string& title, const lzend::parser_options& options) {
    time_stops("writing, " + title, [&] {
      lzend::archive_builder out(nowhere, options);
      out.write(text);
      out.finish();
    });
  };
  for (const int level : {3, 6, 7, 8, 9})
    time_writing("`-" + std::to_string(level) + "`", {.level = level});
  time_writing("greedy", {});
  time_stops("reading all", [&] {
    const lzend::archive source(words[2]);
    source.copy(0, source.size(), nowhere);
  });
  time_stops("the same in 200 MiB", [&] { lzend::archive(words[2], {200 << 20}).decode(nowhere); });
  time_stops("searching", [&] {
    lzend::find_string(lzend::archive(words[2]), lzend::string_finder("return"),
                       [](std::uint64_t /*offset*/) { return true; });
  });
}
