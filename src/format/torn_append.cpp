#include "format/torn_append.hpp"

#include <algorithm>
#include <utility>

#include "format/block_guess.hpp"
#include "format/held_ends.hpp"
#include "format/v2/block_order.hpp"

namespace lzend::detail {
namespace {

constexpr u64 search_piece = 256 * kibibyte;
/// No header has a longer payload.
constexpr u64 longest_header = 64;

/// The last two blocks that a walk from an archive's start has come to.
struct walk_end {
  u64 before;
  u64 last;

  void pass(u64 size) { before = std::exchange(last, last + size); }
};

/// Whether an end block lies in [from, until) that is not known to be held by the last block.
bool has_other_end(const storage& file, u64 start, walk_end blocks, u64 from, u64 until) {
  const std::vector<u64> held = held_ends(file, start, blocks.before, blocks.last);
  for (std::string bytes; from < until; from += search_piece) {
    read_into(bytes, file, from, std::min(until - from, search_piece + archive_end::size - 1));
    for (const u64 end : ends_in(bytes)) {
      if (!std::ranges::binary_search(held, from + end)) return true;
    }
  }
  return false;
}

std::optional<block> sound_block(const storage& file, u64 offset, const archive_origin& origin,
                                 std::string& buffer) try {
  return read_block(file, offset, origin, buffer, file.size());
} catch (const data_error&) {
  return std::nullopt;
}

/// The end block of an archive that has all its other blocks. Otherwise it is empty.
std::string missing_end(block_order order, u64 start, u64 directory, u64 offset) try {
  const std::string payload =
      archive_end{directory - start, offset + archive_end::size - start}.payload();
  order.take({block_kind::end, payload, offset});
  std::string bytes;
  put_block(bytes, block_kind::end, payload, offset - start);
  return bytes;
} catch (const data_error&) {
  return "";
}

}  // namespace

// After a power cut, zeros may stand for the last bytes. An append of no text is no increment, so
// any packed archive will do that has not come to its text.
bool is_torn_append(const storage& file, u64 start) try {
  const u64 present = zeros_before(file, file.size());
  const std::string expected =
      archive_signature(file_format::version_2) + static_cast<char>(block_kind::header);
  if (!expected.starts_with(read_string(file, start, std::min(present - start, expected.size()))))
    return false;
  const archive_origin origin{start, file_format::version_2};
  walk_end blocks{start, start + signature_size};
  std::string buffer;
  const std::optional<block> header = sound_block(file, blocks.last, origin, buffer);
  if (!header)
    return present <= blocks.last + block_overhead(block_kind::header) + longest_header &&
           !has_other_end(file, start, blocks, start,
                          std::min(present + archive_end::size, file.size()));
  const bool is_increment = packed_header::read(*header).base.has_value();
  while (blocks.last < present) {
    read_into(buffer, file, blocks.last, std::min(block_start_size, file.size() - blocks.last));
    const auto kind = static_cast<block_kind>(buffer[0]);
    if (kind == block_kind::literals && !is_increment) return false;
    const u64 size = claimed_size(buffer).value_or(no_limit);
    if (size > present - blocks.last) break;
    blocks.pass(size);
  }
  return !has_other_end(file, start, blocks, present - std::min(present - start, archive_end::size),
                        std::min(present + archive_end::size, file.size()));
} catch (const data_error&) {
  return false;
}

end_repair plan_repair(const storage& file, u64 start) {
  const archive_origin origin{start, file_format::version_2};
  block_order order(origin);
  walk_end blocks{start, start + signature_size};
  std::optional<u64> directory;
  std::string buffer;
  while (const std::optional<block> next = sound_block(file, blocks.last, origin, buffer)) {
    order.take(*next);
    if (!directory && is_directory(next->kind)) directory = next->offset;
    blocks.pass(next->size());
  }
  const std::string end = directory ? missing_end(order, start, *directory, blocks.last) : "";
  if (has_other_end(file, start, blocks, blocks.last, file.size()) ||
      (!end.empty() && zeros_before(file, file.size()) > blocks.last + end.size())) {
    throw_damaged("more follows than an interrupted append leaves, behind the block",
                  blocks.before);
  }
  return {end.empty() ? start : blocks.last, end};
}

}  // namespace lzend::detail
