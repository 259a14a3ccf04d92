#include "format/v2/catalogue_blocks.hpp"

namespace lzend::detail {
namespace {

constexpr std::string_view locator_tag = "list";
constexpr u64 locator_size =
    block_overhead(block_kind::locator) + locator_tag.size() + 2 * sizeof(u64);

}  // namespace

std::string catalogue_locator::payload() const {
  std::string out(locator_tag);
  put_fixed(out, position, sizeof(u64));
  put_fixed(out, text_size, sizeof(u64));
  return out;
}

std::optional<catalogue_locator> catalogue_locator::find(const storage& file,
                                                         const archive_place& place) try {
  if (place.version != file_format::version_2 || place.directory_position < locator_size) return {};
  const u64 own_position = place.directory_position - locator_size;
  const std::string bytes = read_string(file, place.start + own_position, locator_size);
  field_reader fields =
      open_block(bytes, place.start + own_position, place).fields(block_kind::locator);
  if (fields.bytes(locator_tag.size()) != locator_tag) return {};
  const catalogue_locator found{fields.fixed(sizeof(u64)), fields.fixed(sizeof(u64))};
  return found.position < own_position ? std::optional(found) : std::nullopt;
} catch (const data_error&) {
  return {};
}

u64 catalogue_start(const storage& file, const archive_place& place) {
  const auto locator = catalogue_locator::find(file, place);
  const bool is_sound =
      locator && !read_catalogue(file, place, locator->text_size, no_limit).empty();
  return is_sound ? locator->position : place.directory_position;
}

std::string read_catalogue(const storage& file, const archive_place& place, u64 text_size,
                           u64 memory) try {
  const auto locator = catalogue_locator::find(file, place);
  if (!locator || locator->text_size != text_size) return "";
  const u64 end = place.start + place.directory_position - locator_size;
  if (place.directory_position - locator->position > memory) return "";
  const u64 start = place.start + locator->position;
  file.will_read(start, end - start);
  std::string bytes;
  std::string buffer;
  for (u64 offset = start; offset < end; offset += buffer.size()) {
    const block next = read_block(file, offset, place, buffer, end);
    if (next.kind != block_kind::catalogue) return "";
    bytes += next.payload;
  }
  return bytes;
} catch (const data_error&) {
  return "";
}

}  // namespace lzend::detail
