#include <lzend/search.hpp>

#include <array>

#include "base/bits.hpp"

namespace lzend {
namespace {

using detail::u64;
using detail::u8;
/// The compiler maps this to whatever vectors the processor is sure to have.
using byte_vector = u8 __attribute__((vector_size(16)));

char to_small(char byte) {
  return static_cast<u8>(byte - 'A') < 26 ? static_cast<char>(byte | 0x20) : byte;
}

/// Higher for bytes that are more common in prose and code.
u64 commonness(char byte) {
  constexpr std::string_view ranked("\0 et_\tisranocdl\n0upmf,hg)(;.bvx*=y-/\"1wk", 40);
  return ranked.size() - std::min(ranked.find(byte), ranked.size());
}

byte_vector load_vector(const char* bytes) {
  byte_vector loaded;
  std::memcpy(&loaded, bytes, sizeof loaded);
  return loaded;
}

}  // namespace

string_finder::string_finder(std::string text, bool ignore_case)
    : text_(std::move(text)), ignore_case_(ignore_case) {
  if (ignore_case) std::ranges::transform(text_, text_.begin(), to_small);
  for (u64 i = 0; i < text_.size(); ++i) {
    if (commonness(text_[i]) < commonness(text_[first_])) first_ = i;
  }
  // Neighbours and equal bytes go together more often than by chance.
  const auto cost = [&](u64 i) {
    return commonness(text_[i]) + (i + 1 == first_ || i == first_ + 1 ? 8 : 0) +
           (text_[i] == text_[first_] ? 64 : 0) + (i == first_ ? 64 : 0);
  };
  for (u64 i = 0; i < text_.size(); ++i) {
    if (cost(i) < cost(second_)) second_ = i;
  }
}

std::size_t string_finder::find(std::string_view bytes, std::size_t from) const {
  if (text_.empty() || bytes.size() < text_.size()) return bytes.find(text_, from);
  const u64 starts = bytes.size() - text_.size() + 1;
  const auto occurs_at = [&](u64 at) {
    const char* here = bytes.data() + at;
    return ignore_case_ ? std::equal(text_.begin(), text_.end(), here,
                                     [](char a, char b) { return a == to_small(b); })
                        : std::memcmp(text_.data(), here, text_.size()) == 0;
  };
  const u8 fold = ignore_case_ ? 0x20 : 0;
  const auto first = static_cast<u8>(text_[first_] | fold);
  const auto second = static_cast<u8>(text_[second_] | fold);
  const auto candidates_at = [&](u64 at) {
    return ((load_vector(bytes.data() + at + first_) | fold) == first) &
           ((load_vector(bytes.data() + at + second_) | fold) == second);
  };
  using words = std::array<u64, 2>;
  for (; from + 64 <= starts; from += 64) {
    const std::array found = {candidates_at(from), candidates_at(from + 16),
                              candidates_at(from + 32), candidates_at(from + 48)};
    const auto any = std::bit_cast<words>(found[0] | found[1] | found[2] | found[3]);
    if ((any[0] | any[1]) == 0) continue;
    const auto all = std::bit_cast<std::array<u64, 8>>(found);
    for (u64 word = 0; word < all.size(); ++word) {
      for (u64 bits = all[word] & 0x0101010101010101; bits != 0; bits &= bits - 1) {
        const u64 at = from + 8 * word + static_cast<u64>(std::countr_zero(bits)) / 8;
        if (occurs_at(at)) return at;
      }
    }
  }
  for (; from < starts; ++from) {
    if ((static_cast<u8>(bytes[from + first_]) | fold) == first && occurs_at(from)) return from;
  }
  return std::string_view::npos;
}

}  // namespace lzend
