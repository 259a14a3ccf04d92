#include "format/v2/column.hpp"

#include <algorithm>
#include <array>
#include <numeric>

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
  for (u64 plane = 0; plane < planes; ++plane) {
    const u64 most = count * (plane + 1 == planes ? widest_number - plane : 1);
    bytes[plane] = decoder.decode(coded_stream::read(fields, 0, most));
  }
  // It goes a plane at a time, and lists the numbers that go on, which takes no branches. In the
  // last plane, a number's bytes stand together.
  std::vector<u64> numbers(count);
  std::vector<u32> open(count);
  std::iota(open.begin(), open.end(), 0);
  for (u64 plane = 0; plane + 1 < planes; ++plane) {
    fields.require(bytes[plane].size() == open.size(), problem);
    const u8* next = as_bytes(bytes[plane].data());
    u64 left = 0;
    for (const u32 index : open) {
      const u64 byte = *next++;
      numbers[index] |= (byte % goes_on) << 7 * plane;
      open[left] = index;
      left += byte / goes_on;
    }
    open.resize(left);
  }
  std::string_view rest = bytes[planes - 1];
  for (const u32 index : open) {
    for (u64 i = planes - 1, byte = goes_on; byte >= goes_on; ++i, rest.remove_prefix(1)) {
      fields.require(i < widest_number && !rest.empty(), problem);
      byte = static_cast<u8>(rest[0]);
      numbers[index] |= (byte % goes_on) << 7 * i;
    }
  }
  fields.require(rest.empty(), problem);
  return numbers;
}

}  // namespace lzend::detail
