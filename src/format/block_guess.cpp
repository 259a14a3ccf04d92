#include "format/block_guess.hpp"

#include "format/v2/directory.hpp"

namespace lzend::detail {
namespace {

constexpr u64 largest_group_payload = 4096;

file_format version_with(block_kind kind) {
  return version_has(file_format::version_1, kind) ? file_format::version_1
                                                   : file_format::version_2;
}

}  // namespace

std::optional<u64> claimed_size(std::string_view head) {
  if (head.size() < block_start_size) return std::nullopt;
  const auto kind = static_cast<block_kind>(head[0]);
  if (!version_has(version_with(kind), kind)) return std::nullopt;
  const u64 payload = get_fixed(head.substr(1, block_head_size(kind) - 1));
  const u64 most =
      kind == block_kind::group ? largest_group_payload
      : kind == block_kind::end ? 2 * sizeof(u64)
      : block_head_size(kind) == 3 && kind != block_kind::segment && !is_directory(kind)
          ? telling_size
          : largest_long_payload;
  return payload <= most ? std::optional(payload + block_overhead(kind)) : std::nullopt;
}

std::optional<u64> start_told_at(u64 offset, std::string_view head) {
  const auto kind = static_cast<block_kind>(head[0]);
  if (kind == block_kind::header) return offset - signature_size;
  const std::string_view payload = head.substr(block_head_size(kind));
  if (kind == block_kind::end && payload.size() >= 2 * sizeof(u64)) {
    return offset + archive_end::size - get_fixed(payload.substr(sizeof(u64), sizeof(u64)));
  }
  if (kind != block_kind::mark || !payload.starts_with(mark::tag)) return std::nullopt;
  try {
    return offset - field_reader(payload.substr(mark::tag.size()), offset).number();
  } catch (const data_error&) {
    return std::nullopt;
  }
}

bool has_its_tag(block_kind kind, field_reader payload) {
  return payload.bytes(mark::tag.size()) == (kind == block_kind::recipes     ? recipes_tag
                                             : kind == block_kind::originals ? originals_tag
                                                                             : mark::tag);
}

bool looks_sound(std::string_view head, u64 size) try {
  const auto kind = static_cast<block_kind>(head[0]);
  if (head.find_first_not_of(head[0]) == std::string_view::npos) return false;
  if (size <= short_block || kind == block_kind::segment || is_directory(kind)) return true;
  field_reader fields(head.substr(block_head_size(kind)), 0);
  if (kind == block_kind::literals)
    return fields.number(1) + telling_size >= size && fields.number() < 2;
  if (is_group(kind)) return block_totals::read(fields, kind != block_kind::sequences).is_group();
  return kind == block_kind::catalogue ? size <= 2 * mebibyte : has_its_tag(kind, fields);
} catch (const data_error&) {
  return false;
}

}  // namespace lzend::detail
