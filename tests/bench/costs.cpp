// Measures what the cost constants of access/ and search/ stand for, on one thread:
//
//   costs ARCHIVE
//
// A line is a measured ratio, or the measured cost over the one that the code assumes.
#include <chrono>
#include <iostream>
#include <random>

#include "access/behind_archive.hpp"
#include "search/line_counter.hpp"
#include "search/line_ends.hpp"
#include "search/search_costs.hpp"
#include "support/searching.hpp"

namespace {

using lzend::detail::u64;

template <class Work>
double nanoseconds_each(u64 count, Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
  return time.count() / static_cast<double>(count);
}

void measure_phrases(const lzend::archive& source, const char* path) {
  constexpr u64 reads = 200;
  constexpr u64 size = 1024;
  const lzend::archive unloadable(path, {1000});
  std::mt19937_64 random(14);
  const double slow_byte = nanoseconds_each(reads * size, [&] {
    for (u64 i = 0; i < reads; ++i)
      std::ignore = unloadable.read(random() % (source.size() - size), size);
  });
  const double phrase = nanoseconds_each(source.info().phrases, [&] { source.load(); });
  std::cout << "slow_byte_cost: " << slow_byte / phrase << '\n';
}

void measure_loading(const lzend::archive& source) {
  using namespace lzend::detail;
  const packed_frame& map = *packed_map(source, 0);
  packed_blocks blocks(storage_of(source), no_budget, 1);
  blocks.make_room_for(map);
  frame_window window;
  const u64 size = std::min(map.totals.outer_text(), loaded_frame::cost_of(map));
  const double by_plans = nanoseconds_each(size, [&] {
    for (u64 left = size; left != 0; left -= window.text.view().size()) {
      window.start = map.totals.outer_text() - left;
      window.text.resize(std::min(left, 16 * mebibyte));
      spell_window(blocks, map, {no_budget, 1, true}, window);
    }
  });
  const double loading =
      nanoseconds_each(loaded_frame::cost_of(map), [&] { load_packed(source, 0); });
  std::cout << "loaded_frame::cost_of, measured over assumed: " << loading / by_plans << '\n';
}

/// The time of one read of `size` bytes at a random place, and of `use` on them.
template <class Use>
double nanoseconds_a_read(const lzend::detail::loaded_frame& frame, u64 size, Use use) {
  constexpr u64 reads = 20'000;
  std::mt19937_64 random(14);
  lzend::detail::frame_window window;
  window.text.resize(size);
  return nanoseconds_each(reads, [&] {
    for (u64 i = 0; i < reads; ++i) {
      window.start = random() % (frame.map.totals.outer_text() - size);
      spell_window(frame, 1, window);
      use(window.text.view());
    }
  });
}

void measure_searching(const lzend::detail::loaded_frame& frame) {
  using namespace lzend::detail;
  const search_limits limits{lzend::no_limit, lzend::no_limit, 1,
                             std::chrono::steady_clock::time_point::max()};
  const lzend::testing::simple_matcher matcher("no such string", false, false);
  const double all_lines = nanoseconds_each(1, [&] { find_fresh(frame, matcher, true, limits); });
  // A hit takes a read back to the start of its line, and one on from there.
  u64 newlines = 0;
  const auto count = [&](std::string_view text) { newlines += count_newlines(text); };
  const double hit = 2 * nanoseconds_a_read(frame, 192, count);
  std::cout << "hits_worth_matching_lines, measured over assumed: "
            << all_lines / hit / static_cast<double>(hits_worth_matching_lines(frame.map)) << '\n';

  constexpr u64 gap = 16 * kibibyte;
  const double spelled_byte = nanoseconds_a_read(frame, gap, count) / gap;
  const double counter = nanoseconds_each(cost_of_line_counter(frame.map),
                                          [&] { line_counter::make(frame.store, limits); });
  std::cout << "cost_of_line_counter, measured over assumed: " << counter / spelled_byte << " ("
            << newlines << " newlines seen)\n";
  const std::chrono::duration<double, std::nano> allowed = time_for_hits(frame.map);
  std::cout << "matching all lines, over time_for_hits: " << all_lines / allowed.count() << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: costs ARCHIVE");
  const lzend::archive source(argv[1], {0, nullptr, 1});
  if (source.info().level == 0) {
    measure_phrases(source, argv[1]);
    return 0;
  }
  measure_loading(source);
  const auto frame = lzend::detail::load_packed(source, 0);
  if (!frame) throw std::runtime_error("the first frame is damaged, or does not fit");
  measure_searching(*frame);
  return 0;
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
