#include <lzend/search.hpp>

#include <span>

#include "base/byte_vector.hpp"

namespace lzend {
namespace {

using detail::load_vector;
using detail::u64;
using detail::u8;

char to_small(char byte) {
  return static_cast<u8>(byte - 'A') < 26 ? static_cast<char>(byte | 0x20) : byte;
}

/// Higher for bytes that are more common in prose and code.
u64 commonness(char byte) {
  constexpr std::string_view ranked("\0 et_\tisranocdl\n0upmf,hg)(;.bvx*=y-/\"1wk", 40);
  return ranked.size() - std::min(ranked.find(byte), ranked.size());
}

}  // namespace

string_finder::string_finder(std::string text, bool ignore_case)
    : text_(std::move(text)), ignore_case_(ignore_case) {
  if (ignore_case) std::ranges::transform(text_, text_.begin(), to_small);
  for (u64 chosen = 0; chosen < places_.size(); ++chosen) {
    // Neighbours and equal bytes go together more often than by chance.
    const auto cost = [&](u64 i) {
      u64 sum = commonness(text_[i]);
      for (const u64 place : std::span(places_).first(chosen)) {
        sum += (i + 1 == place || i == place + 1 ? 8 : 0) + (text_[i] == text_[place] ? 64 : 0) +
               (i == place ? 256 : 0);
      }
      return sum;
    };
    for (u64 i = 0, least = ~u64{0}; i < text_.size(); ++i) {
      if (cost(i) >= least) continue;
      least = cost(i);
      places_[chosen] = i;
    }
  }
}

std::size_t string_finder::find(std::string_view bytes, std::size_t from) const {
  if (text_.empty() || bytes.size() < text_.size()) return bytes.find(text_, from);
  if (text_.size() == 1 && !ignore_case_) return bytes.find(text_[0], from);
  const u64 starts = bytes.size() - text_.size() + 1;
  const auto occurs_at = [&](u64 at) {
    const char* here = bytes.data() + at;
    return ignore_case_ ? std::equal(text_.begin(), text_.end(), here,
                                     [](char a, char b) { return a == to_small(b); })
                        : std::memcmp(text_.data(), here, text_.size()) == 0;
  };
  const u8 fold = ignore_case_ ? 0x20 : 0;
  std::array<u8, 4> wanted{};
  for (u64 i = 0; i < wanted.size(); ++i) wanted[i] = static_cast<u8>(text_[places_[i]] | fold);
  const auto pair_at = [&](u64 at, u64 i) {
    return ((load_vector(bytes.data() + at + places_[i]) | fold) == wanted[i]) &
           ((load_vector(bytes.data() + at + places_[i + 1]) | fold) == wanted[i + 1]);
  };
  for (; from + 64 <= starts; from += 64) {
    std::array found = {pair_at(from, 0), pair_at(from + 16, 0), pair_at(from + 32, 0),
                        pair_at(from + 48, 0)};
    const auto is_empty = [&] {
      const auto any = std::bit_cast<std::array<u64, 2>>(found[0] | found[1] | found[2] | found[3]);
      return (any[0] | any[1]) == 0;
    };
    if (is_empty()) continue;
    for (u64 i = 0; i < found.size(); ++i) found[i] &= pair_at(from + 16 * i, 2);
    if (is_empty()) continue;
    const auto all = std::bit_cast<std::array<u64, 8>>(found);
    for (u64 word = 0; word < all.size(); ++word) {
      for (u64 bits = all[word] & detail::each_byte; bits != 0; bits &= bits - 1) {
        const u64 at = from + 8 * word + static_cast<u64>(std::countr_zero(bits)) / 8;
        if (occurs_at(at)) return at;
      }
    }
  }
  for (; from < starts; ++from) {
    if ((static_cast<u8>(bytes[from + places_[0]]) | fold) == wanted[0] && occurs_at(from))
      return from;
  }
  return std::string_view::npos;
}

}  // namespace lzend
