#include "base/noise.hpp"

#include <array>
#include <utility>
#include <vector>

#include "base/bits.hpp"

namespace lzend::detail {
namespace {

constexpr u64 byte_values = 256;
/// Zstandard gives each stretch of this size a code of its own.
constexpr u64 stretch_size = 128 * kibibyte;

constexpr u64 places = 64;
constexpr u64 bytes_a_place = 32;

/// Counts how many of the four-byte strings that it is shown it has seen before.
class repeat_counter {
 public:
  explicit repeat_counter(u64 expected) : seen_(std::bit_ceil(expected) * 2, ~u32{0}) {}

  void add(const char* bytes) {
    u32 word = 0;
    std::memcpy(&word, bytes, sizeof word);
    ++samples_;
    repeats_ += static_cast<u64>(
        std::exchange(seen_[multiply_high(word * golden, seen_.size())], word) == word);
  }
  [[nodiscard]] bool is_one_in(u64 count) const { return repeats_ * count >= samples_; }

 private:
  std::vector<u32> seen_;
  u64 samples_ = 0;
  u64 repeats_ = 0;
};

/// Pearson's test on 2,048 bytes. Chance gives 255, give or take 23, and bytes that could be coded
/// in 1% less give about 480. The same samples go to `common`, which notices strings that recur all
/// over, as the headers of packets do.
bool has_even_bytes(std::string_view stretch, repeat_counter& common) {
  constexpr u64 samples = places * bytes_a_place;
  constexpr u64 most_deviation = 360;
  constexpr u64 share = stretch_size / places;
  std::array<u16, byte_values> counts{};
  // Uneven steps keep the samples from falling in with a period of the text.
  u64 jitter = load_word(stretch.data());
  for (u64 place = 0; place < places; ++place) {
    jitter = jitter * golden + 1;
    const char* sample = &stretch[place * share + multiply_high(jitter, share - bytes_a_place + 1)];
    for (u64 i = 0; i < bytes_a_place; ++i) ++counts[static_cast<u8>(sample[i])];
    for (u64 i = 0; i + sizeof(u32) <= bytes_a_place; ++i) common.add(sample + i);
  }
  u64 squares = 0;
  for (const u64 count : counts) squares += count * count;
  return squares * byte_values / samples - samples <= most_deviation;
}

/// It samples the strings that start with one value, since a repeat has those in the same places as
/// its source.
bool has_single_repeats(std::string_view block) {
  constexpr char marker = '\xA7';
  repeat_counter marked(block.size() / byte_values);
  block.remove_suffix(sizeof(u32));
  for (u64 at = block.find(marker); at < block.size(); at = block.find(marker, at + 1))
    marked.add(&block[at]);
  return marked.is_one_in(256);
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
  repeat_counter common(divide_up(block.size(), stretch_size) * places * bytes_a_place);
  for (u64 from = 0; from < block.size(); from += stretch_size) {
    if (!has_even_bytes(block.substr(std::min(from, block.size() - stretch_size)), common))
      return false;
  }
  return !common.is_one_in(1024) && !has_single_repeats(block);
}

}  // namespace lzend::detail
