#include "format/fields.hpp"

namespace lzend::detail {

void throw_damaged(const std::string& problem, u64 offset) {
  throw data_error(errc::damaged, "damaged archive: " + problem, offset);
}

void throw_missing(u64 offset) { throw_damaged("a block is bad or missing", offset); }

void throw_truncated(u64 offset) {
  throw data_error(errc::truncated, "truncated archive: unexpected end of input", offset);
}

void throw_unknown(const char* what, u64 value, u64 offset) {
  throw data_error(errc::unsupported,
                   "damaged, or written by a newer lzend: unknown " + std::string(what) + ' ' +
                       std::to_string(value),
                   offset);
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

u64 field_reader::any_number(u64 least, u64 most) {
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

u64 field_reader::choice(const char* what, u64 count) {
  const u64 value = number();
  if (value >= count) throw_newer(what, value);
  return value;
}

u64 field_reader::flags(u64 known) {
  const u64 value = number();
  if ((value & ~known) != 0) throw_newer("flags", value);
  return value;
}

// The block's checksum has held, so this is no damage.
void field_reader::throw_newer(const char* what, u64 value) const {
  throw data_error(
      errc::unsupported,
      "written by a newer lzend: unknown " + std::string(what) + ' ' + std::to_string(value),
      offset_);
}

std::string_view field_reader::bytes(u64 size) {
  require(size <= rest_.size(), "a block is shorter than its fields");
  const std::string_view taken = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return taken;
}

}  // namespace lzend::detail
