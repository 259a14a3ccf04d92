#include "grep/string_set.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>
#include <utility>

namespace lzend::grep {
namespace {

/// A table has so many bits for each string.
constexpr std::size_t bits_a_string = 64;
constexpr std::size_t fewest_bits = std::size_t{1} << 16;
constexpr std::size_t longest_band = 32;
/// The bands take turns in stretches that grow to this size, as a match is often near.
constexpr std::size_t widest_stretch = 1024;
/// In each byte, the bit that tells small letters from capitals.
constexpr std::uint64_t case_bits = 0x2020202020202020;

std::uint64_t word_at(const char* bytes) {
  std::uint64_t loaded = 0;
  std::memcpy(&loaded, bytes, sizeof loaded);
  return loaded;
}

std::string in_small_letters(std::string_view text) {
  std::string small(text);
  for (char& byte : small)
    byte = byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte | 0x20) : byte;
  return small;
}

/// Lets a whole word be read at its start.
std::string padded(std::string_view text) {
  return std::string(text).append(sizeof(std::uint64_t), '\0');
}

}  // namespace

std::uint64_t string_set::band::slot_of(const char* start) const {
  return ((word_at(start) & mask) * 0x9E3779B97F4A7C15 +
          (word_at(start + second) & mask) * 0xC2B2AE3D27D4EB4E) >>
         shift;
}

std::size_t string_set::band::next(std::string_view text, std::size_t from,
                                   std::size_t until) const {
  const auto is_set = [&](std::uint64_t slot) { return (bits[slot / 64] >> slot % 64) % 2 != 0; };
  const auto starts_for = [&](std::size_t size) {
    return std::min(until, text.size() + 1 - std::min(text.size() + 1, size));
  };
  for (const std::size_t end = starts_for(second + sizeof(std::uint64_t)); from < end; ++from) {
    if (is_set(slot_of(&text[from]))) return from;
  }
  for (const std::size_t end = starts_for(lengths.back()); from < end; ++from) {
    if (is_set(slot_of(padded(text.substr(from)).data()))) return from;
  }
  return until;
}

string_set::string_set(std::vector<std::string> strings, bool ignore_case)
    : strings_(std::move(strings)), ignore_case_(ignore_case) {
  std::map<std::size_t, std::vector<std::string_view>, std::greater<>> by_band;
  for (std::string& next : strings_) {
    if (ignore_case) next = in_small_letters(next);
    if (all_.insert(next).second)
      by_band[std::bit_floor(std::min(next.size(), longest_band))].push_back(next);
  }
  for (const auto& [least, members] : by_band) {
    band& made = bands_.emplace_back();
    for (const std::string_view next : members) made.lengths.push_back(next.size());
    std::ranges::sort(made.lengths, std::greater());
    made.lengths.erase(std::unique(made.lengths.begin(), made.lengths.end()), made.lengths.end());
    const std::size_t used = std::min(made.lengths.back(), sizeof(std::uint64_t));
    made.second = made.lengths.back() - used;
    made.mask = ~std::uint64_t{0} >> 8 * (sizeof(std::uint64_t) - used) &
                (ignore_case ? ~case_bits : ~std::uint64_t{0});
    const std::size_t size = std::bit_ceil(std::max(members.size() * bits_a_string, fewest_bits));
    made.shift = static_cast<unsigned>(std::countl_zero(size) + 1);
    made.bits.resize(size / 64);
    for (const std::string_view next : members) {
      const std::uint64_t slot = made.slot_of(padded(next).data());
      made.bits[slot / 64] |= std::uint64_t{1} << slot % 64;
    }
  }
}

bool string_set::has(std::string_view text) const {
  return ignore_case_ ? all_.contains(in_small_letters(text)) : all_.contains(text);
}

std::optional<extent> string_set::find(std::string_view text, std::size_t from,
                                       const std::function<bool(extent)>& accept) const {
  std::optional<extent> best;
  for (std::size_t step = 8; from < text.size() && !best;
       from += std::exchange(step, std::min(2 * step, widest_stretch))) {
    std::size_t until = std::min(from + step, text.size());
    for (const band& some : bands_) {
      for (std::size_t at = from; at < until && (at = some.next(text, at, until)) < until; ++at) {
        const auto length = std::ranges::find_if(some.lengths, [&](std::size_t size) {
          return size <= text.size() - at && has(text.substr(at, size)) && accept({at, size});
        });
        if (length != some.lengths.end()) best = extent{until = at, *length};
      }
    }
  }
  return best;
}

}  // namespace lzend::grep
