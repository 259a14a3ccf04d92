#include "remote/read_guesser.hpp"

#include <algorithm>

namespace lzend::detail {

// Threads read neighbouring blocks a little out of order, and small blocks are passed over.
extent read_guesser::after(extent read, u64 most) {
  constexpr u64 slack = 64 * kibibyte;
  constexpr u64 shortest_guess = 32 * kibibyte;
  constexpr u64 chance_reads = 3;
  if (read.offset + 4 * (read.size + slack) < run_end_ ||
      read.offset > run_end_ + read.size + slack) {
    run_ = reads_ = guessed_until_ = 0;
    run_end_ = read.offset;
  }
  const u64 ahead = ++reads_ > chance_reads ? std::min(run_ / 2, most) : 0;
  run_ += std::min(read.size, read.end() - std::min(read.end(), run_end_));
  run_end_ = std::max(run_end_, read.end());
  // A guess that crept on with each small read would make a small request each time.
  if (ahead < shortest_guess || guessed_until_ > run_end_ + ahead / 4 * 3) return {};
  guessed_until_ = run_end_ + ahead;
  return {run_end_, ahead};
}

u64 read_guesser::margin_for_miss(u64 most) {
  constexpr u64 first_margin = 16 * kibibyte;
  constexpr u64 misses_to_double = 4;
  constexpr u64 most_doublings = 6;
  return std::min(first_margin << std::min(misses_++ / misses_to_double, most_doublings), most);
}

}  // namespace lzend::detail
