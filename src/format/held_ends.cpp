#include "format/held_ends.hpp"

#include "format/survey.hpp"

namespace lzend::detail {
namespace {

constexpr std::string_view ends_tag = "ends";
/// The kind and the size.
constexpr std::string_view end_block_head{"E\x10\0", 3};

}  // namespace

std::vector<u64> ends_in(std::string_view bytes) {
  std::vector<u64> ends;
  for (u64 at = 0; (at = bytes.find(end_block_head, at)) != std::string_view::npos; ++at) {
    if (size_by_end_block(bytes.substr(at, archive_end::size)))
      ends.push_back(at + archive_end::size);
  }
  return ends;
}

std::string note_of_ends(std::string_view payload) {
  std::string note;
  u64 last = 0;
  for (const u64 end : ends_in(payload)) {
    if (note.empty()) note = ends_tag;
    put_number(note, end - last);
    last = end;
  }
  return note;
}

// A catalogue is an archive itself, and needs no note.
std::vector<u64> held_ends(const storage& file, u64 start, u64 before, u64 last) try {
  const std::string head = read_string(file, last, block_start_size);
  if (static_cast<block_kind>(head[0]) == block_kind::catalogue)
    return {last + block_size(head, last, file_format::version_2) - block_check_size};
  std::string buffer;
  const block note = read_block(file, before, {start, file_format::version_2}, buffer, last);
  std::vector<u64> ends;
  if (note.kind != block_kind::held_ends || !note.payload.starts_with(ends_tag)) return ends;
  field_reader fields(note.payload.substr(ends_tag.size()), note.offset);
  for (u64 end = last + block_start_size; fields.remaining() != 0;)
    ends.push_back(end += fields.number(1, largest_long_payload));
  return ends;
} catch (const data_error&) {
  return {};
}

}  // namespace lzend::detail
