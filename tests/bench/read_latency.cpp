// Times random 1 KiB reads from a loaded archive, and prints the result as JSON.
#include <lzend/lzend.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <iostream>
#include <random>
#include <vector>

namespace {

template <class Work>
double seconds_for(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void measure(const lzend::archive& source) {
  constexpr std::size_t reads = 100'000;
  const double load = seconds_for([&] { source.load(); });
  std::mt19937_64 random(14);
  std::array<char, 1024> buffer{};
  std::vector<double> times(reads);
  for (double& time : times) {
    const std::uint64_t offset = random() % (source.size() - buffer.size());
    time = 1e6 * seconds_for([&] { source.read(offset, buffer.data(), buffer.size()); });
  }
  std::sort(times.begin(), times.end());
  std::cout << R"({"load_seconds": )" << load << R"(, "median_us": )" << times[reads / 2]
            << R"(, "p99_us": )" << times[reads * 99 / 100] << "}\n";
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: read_latency ARCHIVE");
  measure(lzend::archive(argv[1]));
  return 0;
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
