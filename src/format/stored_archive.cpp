#include "format/stored_archive.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "format/packed.hpp"

namespace lzend::detail {
namespace {

constexpr u64 tar_header_size = 512;

std::string bytes_at(const storage& file, u64 from, u64 until) {
  return read_string(file, from, std::min(until, file.size()) - from);
}

/// Where the literals start in a block that begins with `head`, if they are not compressed.
std::optional<u64> start_of_plain_literals(std::string_view head) try {
  field_reader fields(head.substr(block_start_size), 0);
  const u64 count = read_literal_count(fields);
  if (fields.number() != 0 || fields.number() != count ||
      fields.number() != static_cast<u64>(method::stored)) {
    return std::nullopt;
  }
  return head.size() - fields.remaining();
} catch (const data_error&) {
  return std::nullopt;
}

/// The zeros of a tar's header become copies, but its digits stay among the literals.
bool follows_tar_header(const storage& file, u64 least, extent inner) {
  std::array<char, 24> digits{'0', '0'};
  const std::string_view size(digits.data(),
                              std::to_chars(&digits[2], digits.end(), inner.size, 8).ptr);
  const u64 from = inner.offset - std::min(inner.offset - least, tar_header_size);
  return bytes_at(file, from, inner.offset).find(size) != std::string::npos;
}

}  // namespace

bool seems_stored(const storage& file, u64 bad, extent inner, std::span<const u64> sizes) {
  if (inner.offset < bad + block_start_size) return false;
  const std::string head = bytes_at(file, bad, bad + cache_line);
  const auto kind = static_cast<block_kind>(head[0]);
  const u64 payload_end = bad + block_start_size + get_fixed(std::string_view(head).substr(1, 4));
  if (kind == block_kind::catalogue)
    return inner.offset == bad + block_start_size && inner.end() == payload_end;
  if (kind != block_kind::literals || inner.end() > payload_end) return false;
  if (std::ranges::binary_search(sizes, inner.size) || follows_tar_header(file, bad, inner))
    return true;
  return sizes.empty() &&
         (inner.end() == payload_end || start_of_plain_literals(head) == inner.offset - bad);
}

std::vector<u64> sizes_noted_in(const block& any) try {
  std::vector<u64> sizes;
  if (const auto noted = mark::of(any))
    noted->visit_members(
        [&](const std::string& /*name*/, extent text) { sizes.push_back(text.size); });
  std::ranges::sort(sizes);
  return sizes;
} catch (const data_error&) {
  return {};
}

}  // namespace lzend::detail
