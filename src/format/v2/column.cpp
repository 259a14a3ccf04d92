#include "format/v2/column.hpp"

#include <algorithm>
#include <array>

namespace lzend::detail {
namespace {

/// A number of a column has at most this many bytes, of 7 bits each.
constexpr u64 widest_number = 6;
constexpr u8 goes_on = 0x80;

void keep_shorter(std::string& best, std::string other) {
  if (best.empty() || other.size() < best.size()) best = std::move(other);
}

}  // namespace

void column_coder::put_bytes(std::string& out, std::string_view bytes) {
  std::string best;
  for (const coding& way : ways_) {
    std::string coded;
    coder_.put(coded, bytes, way);
    keep_shorter(best, std::move(coded));
  }
  out += best;
}

std::string column_coder::in_planes(std::span<const u64> numbers, u64 planes) {
  std::array<std::string, most_planes> bytes;
  for (u64 number : numbers) {
    u64 plane = 0;
    for (; number >= goes_on; number >>= 7, plane = std::min(plane + 1, planes - 1)) {
      bytes[plane] += static_cast<char>(number | goes_on);
    }
    bytes[plane] += static_cast<char>(number);
  }
  std::string out;
  put_number(out, planes);
  for (u64 plane = 0; plane < planes; ++plane) put_bytes(out, bytes[plane]);
  return out;
}

void column_coder::put(std::string& out, std::span<const u64> numbers, u64 planes) {
  if (numbers.empty()) return;
  std::string best = in_planes(numbers, planes);
  if (thorough_) keep_shorter(best, in_planes(numbers, planes == 1 ? most_planes : 1));
  out += best;
}

std::vector<u64> read_column(field_reader& fields, u64 count, stream_decoder& decoder) {
  constexpr const char* problem = "a column that does not fit its count, in the block";
  if (count == 0) return {};
  const u64 planes = fields.number(1, most_planes);
  std::array<std::string, most_planes> bytes;
  std::array<u64, most_planes> used{};
  for (u64 plane = 0; plane < planes; ++plane) {
    const u64 most = count * (plane + 1 == planes ? widest_number - plane : 1);
    bytes[plane] = decoder.decode(coded_stream::read(fields, 0, most));
  }
  std::vector<u64> numbers(count);
  for (u64& number : numbers) {
    for (u64 i = 0, byte = goes_on; byte >= goes_on; ++i) {
      const u64 plane = std::min(i, planes - 1);
      fields.require(i < widest_number && used[plane] < bytes[plane].size(), problem);
      byte = static_cast<u8>(bytes[plane][used[plane]++]);
      number |= (byte % goes_on) << 7 * i;
    }
  }
  for (u64 plane = 0; plane < planes; ++plane) {
    fields.require(used[plane] == bytes[plane].size(), problem);
  }
  return numbers;
}

}  // namespace lzend::detail
