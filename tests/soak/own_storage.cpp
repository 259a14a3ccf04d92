// Prints a range of an archive, through a storage that fails now and then. Its options:
//
//   --file, --offset, --length   the archive, and the range
//   --threads, --memory          for the archive; the memory is in MiB
//   --failures, --seed           how many of the first calls fail, and what draws them
#include <fcntl.h>
#include <unistd.h>

#include <lzend/lzend.hpp>

#include <atomic>
#include <iostream>
#include <random>
#include <set>

#include "soak/options.hpp"

namespace {

class flaky_file final : public lzend::storage {
 public:
  explicit flaky_file(const lzend::soak::options& given)
      : file_(open(given.text("file").c_str(), O_RDONLY | O_CLOEXEC)) {
    std::mt19937_64 random(given.number("seed"));
    for (std::uint64_t i = 0; i < given.number("failures"); ++i) {
      const std::uint64_t calls = std::uint64_t{8} << random() % 5;
      failing_.insert(random() % calls);
    }
  }

  [[nodiscard]] std::uint64_t size() const override {
    return static_cast<std::uint64_t>(lseek(file_.get(), 0, SEEK_END));
  }

  std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const override {
    if (failing_.contains(calls_++)) length /= 2;
    return static_cast<std::size_t>(pread(file_.get(), buffer, length, static_cast<off_t>(offset)));
  }

 private:
  lzend::owned_descriptor file_;
  std::set<std::uint64_t> failing_;
  mutable std::atomic<std::uint64_t> calls_ = 0;
};

}  // namespace

int main(int count, char** words) try {
  const lzend::soak::options given({words + 1, words + count});
  const auto file = std::make_shared<flaky_file>(given);
  const lzend::archive_options reading{given.number("memory") << 20, nullptr,
                                       static_cast<unsigned>(given.number("threads"))};
  std::optional<lzend::archive> source;
  std::uint64_t at = given.number("offset");
  const std::uint64_t end = at + given.number("length");
  for (std::uint64_t tries = 0;; ++tries) {
    try {
      if (!source) source = lzend::archive::from_storage(file, reading);
      source->copy(at, end - at, [&](std::string_view text) {
        std::cout << text;
        at += text.size();
      });
      return std::cout.flush() ? 0 : 1;
    } catch (const lzend::error& problem) {
      if (problem.cause() != lzend::errc::io || tries == given.number("failures")) throw;
    }
  }
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
