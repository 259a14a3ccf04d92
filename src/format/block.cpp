#include "format/block.hpp"

#include "base/content_hash.hpp"

namespace lzend::detail {
namespace {

u64 block_check(std::string_view head_and_payload, u64 position) {
  return static_cast<u32>(hash_of(head_and_payload, position));
}

}  // namespace

bool version_has(file_format version, block_kind kind) {
  switch (kind) {
    case block_kind::header:
    case block_kind::frame_end:
    case block_kind::directory:
    case block_kind::end:
      return true;
    case block_kind::segment:
    case block_kind::group:
      return version == file_format::version_1;
    case block_kind::literals:
    case block_kind::sequences:
    case block_kind::changed_sequences:
    case block_kind::coded_directory:
      return version == file_format::version_2;
    default:
      return version == file_format::version_2 && is_skippable(kind);
  }
}

field_reader block::fields(block_kind wanted) const {
  if (kind != wanted) throw_damaged("a block out of order", offset);
  return {payload, offset};
}

void put_block(std::string& out, block_kind kind, std::string_view payload, u64 position) {
  const u64 start = out.size();
  out += static_cast<char>(kind);
  put_fixed(out, payload.size(), block_head_size(kind) - 1);
  out += payload;
  put_fixed(out, block_check(std::string_view(out).substr(start), position), block_check_size);
}

u64 block_size(std::string_view start, u64 offset, file_format version) {
  const auto kind = static_cast<block_kind>(start[0]);
  if (!version_has(version, kind)) throw_unknown("block kind", static_cast<u8>(kind), offset);
  const u64 payload = get_fixed(start.substr(1, block_head_size(kind) - 1));
  if (payload > largest_long_payload) throw_damaged("an impossible size of the block", offset);
  return block_overhead(kind) + payload;
}

bool is_sealed(std::string_view bytes, u64 position) {
  const u64 checked = bytes.size() - block_check_size;
  return block_check(bytes.substr(0, checked), position) == get_fixed(bytes.substr(checked));
}

block open_block(std::string_view bytes, u64 offset, const archive_origin& origin) {
  if (block_size(bytes, offset, origin.version) != bytes.size() ||
      !is_sealed(bytes, offset - origin.start)) {
    throw_damaged("wrong checksum in the block", offset);
  }
  const auto kind = static_cast<block_kind>(bytes[0]);
  return {kind, bytes.substr(block_head_size(kind), bytes.size() - block_overhead(kind)), offset};
}

block_writer::block_writer(std::string& out, file_format version, u64 position)
    : out_(out), position_(position != 0 ? position : signature_size) {
  if (position == 0) out_ += archive_signature(version);
}

void block_writer::put(block_kind kind, std::string_view payload) {
  put_block(out_, kind, payload, position_);
  position_ += block_overhead(kind) + payload.size();
}

}  // namespace lzend::detail
