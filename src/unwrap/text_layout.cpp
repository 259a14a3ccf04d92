#include "unwrap/text_layout.hpp"

#include <array>

namespace lzend::detail {
namespace {

constexpr u8 case_bit = 0x20;

constexpr std::array<u8, 256> complements = [] {
  std::array<u8, 256> table{};
  for (u64 byte = 0; byte < table.size(); ++byte) table.at(byte) = static_cast<u8>(byte);
  constexpr std::string_view pairs = "ATCGRYKMBVDHatcgrykmbvdh";
  for (u64 i = 0; i < pairs.size(); ++i) {
    table.at(static_cast<u8>(pairs[i])) = static_cast<u8>(pairs[i ^ 1]);
  }
  return table;
}();

/// The reverse complement of eight bytes. In A, C, T and G, bits 1 and 2 count from 0 to 3, and
/// the other bits follow from those.
u64 turned_word(const u8* bytes) {
  u64 word = load_word(bytes);
  const u64 c_or_g = word >> 1 & each_byte;
  const u64 is_t = word >> 2 & each_byte & ~c_or_g;
  if (word == (('A' * each_byte | (word & 6 * each_byte)) ^ is_t * 0x11)) {
    return __builtin_bswap64(word ^ ('A' ^ 'T') * each_byte ^ c_or_g * ('A' ^ 'T' ^ 'C' ^ 'G'));
  }
  for (u64 i = 0; i < sizeof word; ++i) word = word << 8 | complements[bytes[i]];
  return word;
}

}  // namespace

void turn_round(std::span<u8> text) {
  u8* left = text.data();
  u8* right = left + text.size();
  for (; right - left >= 16; left += 8, right -= 8) {
    const u64 first = turned_word(left);
    const u64 last = turned_word(right - 8);
    std::memcpy(left, &last, sizeof last);
    std::memcpy(right - 8, &first, sizeof first);
  }
  for (; left < right; ++left) {
    const u8 first = complements[*left];
    *left = complements[*--right];
    *right = first;
  }
}

void swap_case(std::span<u8> text) {
  for (u8& byte : text) byte ^= static_cast<u8>((byte | case_bit) - 'a') < 26 ? case_bit : u8{0};
}

std::span<const changed_stretch> text_layout::within(std::span<const changed_stretch> all, u64 from,
                                                     u64 until) {
  if (from == until) return {};
  const auto first = std::partition_point(
      all.begin(), all.end(), [&](const changed_stretch& next) { return next.end() <= from; });
  return {first, std::partition_point(first, all.end(), [&](const changed_stretch& next) {
            return next.first < until;
          })};
}

void text_layout::restore_case(u64 outer, std::span<u8> out) const {
  if (cases.empty()) return;
  const u64 from = lines.inner_before(outer);
  const u64 until = lines.inner_before(outer + out.size());
  for (const changed_stretch& next : within(cases, from, until)) {
    const changed_stretch part = next.part(from, until);
    swap_case(out.last(until - part.first).first(part.size));
  }
}

}  // namespace lzend::detail
