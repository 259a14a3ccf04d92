#include "format/wire.hpp"

#include <xxhash.h>
#ifdef LZEND_XXHASH_DISPATCH
#include <xxh_x86dispatch.h>  // Replaces the functions by ones that use the widest vectors.
#endif

#include <array>
#include <new>

namespace lzend::detail {
namespace {

// xxHash picks its vector code at the first long input, which must not come from two threads at
// once.
[[maybe_unused]] const u64 vector_code_picked = XXH3_64bits(std::array<u8, 512>{}.data(), 512);

u64 block_check(std::string_view head_and_payload, u64 position) {
  return static_cast<u32>(
      XXH3_64bits_withSeed(head_and_payload.data(), head_and_payload.size(), position));
}

}  // namespace

void throw_damaged(const std::string& problem, u64 offset) {
  throw data_error(errc::damaged, "damaged archive: " + problem, offset);
}

void throw_truncated(u64 offset) {
  throw data_error(errc::truncated, "truncated archive: unexpected end of input", offset);
}

void check_signature(std::string_view bytes, u64 offset) {
  if (!archive_magic.starts_with(bytes.substr(0, archive_magic.size()))) {
    if (offset != 0) throw_damaged("other data follows the archive", offset);
    throw data_error(errc::wrong_format, "not an lzend archive, or damaged: unknown magic", 0);
  }
  if (bytes.size() < signature_size) return;
  if (const auto version = static_cast<u8>(bytes[archive_magic.size()]);
      version != format_version) {
    throw data_error(
        errc::unsupported,
        "damaged, or written by a newer lzend: unknown format version " + std::to_string(version),
        offset + archive_magic.size());
  }
}

void put_number(std::string& out, u64 value) {
  for (; value >= 0x80; value >>= 7) out += static_cast<char>(value | 0x80);
  out += static_cast<char>(value);
}

void put_fixed(std::string& out, u64 value, u64 size) {
  out.append(reinterpret_cast<const char*>(&value), size);
}

u64 get_fixed(std::string_view bytes) {
  u64 value = 0;
  std::memcpy(&value, bytes.data(), bytes.size());
  return value;
}

u64 field_reader::number(u64 least, u64 most) {
  u64 value = 0;
  for (u64 shift = 0;; shift += 7) {
    const auto byte = static_cast<u8>(bytes(1)[0]);
    require((shift < 63 || byte <= 1) && (shift == 0 || byte != 0), "a malformed number");
    value |= u64{byte & 0x7FU} << shift;
    if (byte < 0x80) break;
  }
  require(value >= least && value <= most, "an impossible number");
  return value;
}

std::string_view field_reader::bytes(u64 size) {
  require(size <= rest_.size(), "a block is shorter than its fields");
  const std::string_view taken = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return taken;
}

void field_reader::require(bool condition, const char* problem) const {
  if (!condition) throw_damaged(problem, offset_);
}

field_reader block::fields(block_kind wanted) const {
  if (kind != wanted) throw_damaged("a block out of order", offset);
  return {payload, offset};
}

void put_block(std::string& out, block_kind kind, std::string_view payload, u64 position) {
  const u64 start = out.size();
  out += static_cast<char>(kind);
  put_fixed(out, payload.size(), block_head_size - 1);
  out += payload;
  put_fixed(out, block_check(std::string_view(out).substr(start), position), block_check_size);
}

u64 block_size(std::string_view head, u64 offset) {
  switch (static_cast<block_kind>(head[0])) {
    case block_kind::header:
    case block_kind::segment:
    case block_kind::group:
    case block_kind::frame_end:
    case block_kind::directory:
    case block_kind::end:
      return block_overhead + get_fixed(head.substr(1, block_head_size - 1));
  }
  throw data_error(errc::unsupported,
                   "damaged, or written by a newer lzend: unknown block kind " +
                       std::to_string(static_cast<u8>(head[0])),
                   offset);
}

block open_block(std::string_view bytes, u64 offset, u64 archive_start) {
  const u64 checked = bytes.size() - block_check_size;
  if (block_size(bytes, offset) != bytes.size() ||
      block_check(bytes.substr(0, checked), offset - archive_start) !=
          get_fixed(bytes.substr(checked))) {
    throw_damaged("wrong checksum in the block", offset);
  }
  return {static_cast<block_kind>(bytes[0]),
          bytes.substr(block_head_size, bytes.size() - block_overhead), offset};
}

void content_hash::release::operator()(XXH3_state_s* state) const { XXH3_freeState(state); }

content_hash::content_hash() : state_(XXH3_createState()) {
  if (!state_) throw std::bad_alloc();
  XXH3_64bits_reset(state_.get());
}

void content_hash::add(std::string_view text) {
  XXH3_64bits_update(state_.get(), text.data(), text.size());
}

u64 content_hash::take() {
  const u64 hash = XXH3_64bits_digest(state_.get());
  XXH3_64bits_reset(state_.get());
  return hash;
}

}  // namespace lzend::detail
