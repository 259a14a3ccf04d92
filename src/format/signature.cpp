#include "format/signature.hpp"

#include <lzend/codec.hpp>

#include "format/fields.hpp"

namespace lzend {
namespace detail {
namespace {

constexpr std::string_view archive_magic = "\x89LZEND\n";
constexpr file_format newest_version = file_format::version_2;
static_assert(signature_size == archive_detection_bytes);

bool starts_like_toolkit(std::string_view bytes) {
  for (u64 size = narrowest_toolkit_integer; size <= widest_toolkit_integer; ++size) {
    if (toolkit_signature(size).starts_with(bytes.substr(0, signature_size))) return true;
  }
  return false;
}

}  // namespace

void throw_wrong_magic() {
  throw data_error(errc::wrong_format, "not an lzend archive, or damaged: unknown magic", 0);
}

std::optional<file_format> identify(std::string_view bytes, u64 offset) {
  const bool toolkit = offset == 0 && starts_like_toolkit(bytes);
  if (!toolkit && !archive_magic.starts_with(bytes.substr(0, archive_magic.size()))) {
    if (offset != 0) throw_damaged("other data follows the archive", offset);
    if (!may_be_archive(bytes)) throw foreign_error();
    throw_wrong_magic();
  }
  if (bytes.size() < signature_size) return std::nullopt;
  if (toolkit) return file_format::toolkit;
  const auto version = static_cast<u8>(bytes[archive_magic.size()]);
  if (version == 0 || version > static_cast<u8>(newest_version)) {
    throw_unknown("format version", version, offset + archive_magic.size());
  }
  return static_cast<file_format>(version);
}

std::string archive_signature(file_format version) {
  return std::string(archive_magic) + static_cast<char>(version);
}

// The bits in a symbol and in an integer, each less one.
std::string toolkit_signature(u64 int_size) {
  std::string signature(signature_size, '\0');
  signature[0] = 7;
  signature[1] = static_cast<char>(8 * int_size - 1);
  return signature;
}

u64 toolkit_int_size(std::string_view signature) { return static_cast<u8>(signature[1]) / 8U + 1; }

}  // namespace detail

bool may_be_archive(std::string_view start) {
  using detail::archive_magic;
  if (start.size() >= detail::signature_size && detail::starts_like_toolkit(start)) return true;
  start = start.substr(0, archive_magic.size());
  std::size_t wrong = 0;
  for (std::size_t i = 0; i < start.size(); ++i) wrong += start[i] != archive_magic[i] ? 1U : 0U;
  return !start.empty() && wrong <= (start.size() == archive_magic.size() ? 1 : 0);
}

}  // namespace lzend
