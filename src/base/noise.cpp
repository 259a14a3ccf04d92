#include "base/noise.hpp"

#include <array>
#include <vector>

#include "base/bits.hpp"

namespace lzend::detail {
namespace {

constexpr u64 byte_values = 256;
/// Zstandard gives each stretch of this size a code of its own.
constexpr u64 stretch_size = 128 * kibibyte;

/// Pearson's test on 2,048 bytes. Chance gives 255, give or take 23, and bytes that could be coded
/// in 1% less give about 480.
bool has_even_bytes(std::string_view stretch) {
  constexpr u64 places = 64;
  constexpr u64 bytes_a_place = 32;
  constexpr u64 samples = places * bytes_a_place;
  constexpr u64 most_deviation = 360;
  const u64 step = (stretch.size() - bytes_a_place) / (places - 1);
  std::array<u16, byte_values> counts{};
  for (u64 place = 0; place < places; ++place) {
    for (const char byte : stretch.substr(place * step, bytes_a_place))
      ++counts[static_cast<u8>(byte)];
  }
  u64 squares = 0;
  for (const u64 count : counts) squares += count * count;
  return squares * byte_values / samples - samples <= most_deviation;
}

/// It samples the five-byte strings that start with one value, since a repeat has those in the same
/// places as its source.
bool has_repeats(std::string_view block) {
  constexpr char marker = '\xA7';
  constexpr u64 rare = 256;
  std::vector<u32> seen(std::bit_ceil(block.size() / byte_values) * 2);
  block.remove_suffix(sizeof(u64));
  u64 samples = 0;
  u64 repeats = 0;
  for (u64 at = block.find(marker); at < block.size(); at = block.find(marker, at + 1), ++samples) {
    const auto word = static_cast<u32>(load_word(&block[at]) >> 8);
    repeats += static_cast<u64>(
        std::exchange(seen[multiply_high(word * golden, seen.size())], word) == word);
  }
  return repeats * rare >= samples;
}

}  // namespace

// Of 512 random bytes, 221 are different, give or take 5. Machine code has about half as many.
bool looks_random(std::string_view sample) {
  constexpr u64 sample_size = 512;
  constexpr u64 least_different = 195;
  std::array<u8, byte_values> occurs{};
  for (const char byte : sample.substr(0, sample_size)) occurs[static_cast<u8>(byte)] = 1;
  return static_cast<u64>(std::ranges::count(occurs, 1)) >= least_different;
}

bool is_noise(std::string_view block) {
  if (block.size() < stretch_size) return false;
  for (u64 from = 0; from < block.size(); from += stretch_size) {
    if (!has_even_bytes(block.substr(std::min(from, block.size() - stretch_size), stretch_size)))
      return false;
  }
  return !has_repeats(block);
}

}  // namespace lzend::detail
