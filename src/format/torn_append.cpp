#include "format/torn_append.hpp"

#include <algorithm>
#include <utility>

#include "format/block_guess.hpp"
#include "format/block_scan.hpp"
#include "format/held_ends.hpp"
#include "format/v2/block_order.hpp"

namespace lzend::detail {
namespace {

constexpr u64 search_piece = 256 * kibibyte;
/// No header has a longer payload.
constexpr u64 longest_header = 64;
/// In more, damage could hide the text of an archive that is no increment.
constexpr u64 longest_without_text = 4 * kibibyte;

/// The last two blocks that a walk from an archive's start has come to.
struct walk_end {
  u64 before;
  u64 last;

  void pass(u64 size) { before = std::exchange(last, last + size); }
};

/// Where the end blocks in [from, until) end, but for those that the last block is known to hold.
std::vector<u64> other_ends(const storage& file, u64 start, walk_end blocks, u64 from, u64 until) {
  const std::vector<u64> held = held_ends(file, start, blocks.before, blocks.last);
  std::vector<u64> others;
  for (std::string bytes; from < until; from += search_piece) {
    read_into(bytes, file, from, std::min(until - from, search_piece + archive_end::size - 1));
    for (const u64 end : ends_in(bytes)) {
      if (!std::ranges::binary_search(held, from + end)) others.push_back(from + end);
    }
  }
  return others;
}

/// Behind a hole, the archive at `start` may have sound blocks again. Whether those account for all
/// of `ends`.
bool are_held_behind_hole(const storage& file, u64 start, std::vector<u64> ends) {
  if (ends.empty()) return true;
  for (const found_archive& found : scan_blocks(file)) {
    for (const found_block& next : found.blocks) {
      if (next.offset - next.position != start || next.kind == block_kind::end) continue;
      const u64 behind = next.offset + next.size;
      const std::vector<u64> held = held_ends(file, start, next.offset, behind);
      std::erase_if(ends, [&](u64 end) {
        return (end > next.offset && end < behind) || std::ranges::binary_search(held, end);
      });
    }
  }
  return ends.empty();
}

void note_members(const block& next, std::vector<std::string>& names) {
  const std::optional<mark> noted = mark::of(next);
  if (!noted) return;
  noted->visit_members([&](const std::string& name, extent /*text*/) {
    if (names.size() < end_repair::most_names) names.push_back(name);
  });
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
           other_ends(file, start, blocks, start,
                      std::min(present + archive_end::size, file.size()))
               .empty();
  const bool is_increment = packed_header::read(*header).base.has_value();
  if (!is_increment && present - start > longest_without_text) return false;
  while (blocks.last < present) {
    read_into(buffer, file, blocks.last, std::min(block_start_size, file.size() - blocks.last));
    const auto kind = static_cast<block_kind>(buffer[0]);
    if (!is_increment && (kind == block_kind::literals || !version_has(origin.version, kind)))
      return false;
    const u64 size = claimed_size(buffer).value_or(no_limit);
    if (size > present - blocks.last) break;
    blocks.pass(size);
  }
  return other_ends(file, start, blocks, present - std::min(present - start, archive_end::size),
                    std::min(present + archive_end::size, file.size()))
      .empty();
} catch (const data_error&) {
  return false;
}

end_repair plan_repair(const storage& file, u64 start) {
  const archive_origin origin{start, file_format::version_2};
  block_order order(origin);
  walk_end blocks{start, start + signature_size};
  std::optional<u64> directory;
  std::vector<std::string> names;
  std::string buffer;
  while (const std::optional<block> next = sound_block(file, blocks.last, origin, buffer)) {
    order.take(*next);
    note_members(*next, names);
    if (!directory && is_directory(next->kind)) directory = next->offset;
    blocks.pass(next->size());
  }
  const std::string end = directory ? missing_end(order, start, *directory, blocks.last) : "";
  if (!are_held_behind_hole(file, start,
                            other_ends(file, start, blocks, blocks.last, file.size())) ||
      (!end.empty() && zeros_before(file, file.size()) > blocks.last + end.size())) {
    throw_damaged("more follows than an interrupted append leaves, behind the block",
                  blocks.before);
  }
  return {end.empty() ? start : blocks.last, end, std::move(names)};
}

}  // namespace lzend::detail
