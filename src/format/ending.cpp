#include "format/ending.hpp"

namespace lzend::detail {

void member_list::add(std::string_view name, u64 size) {
  if (size >= text_bound - named_) {
    throw error(errc::bad_argument, "the members' sizes add up to more than any text");
  }
  put_number(entries_, size);
  put_number(entries_, name.size());
  entries_ += name;
  named_ += size;
  ++count_;
}

member member_list::next(place& at) const {
  field_reader fields(std::string_view(entries_).substr(at.byte), 0);
  const u64 size = fields.number();
  member found{std::string(fields.bytes(fields.number())), at.text, size};
  at = {at.count + 1, at.text + size, entries_.size() - fields.remaining()};
  return found;
}

void member_list::expect_cover(u64 text_size) const {
  if (count_ != 0 && named_ != text_size) {
    throw error(errc::bad_argument, "the members' sizes do not add up to the text");
  }
}

void member_list::put_from(std::string& directory, const place& first) const {
  put_number(directory, count_ - first.count);
  directory.append(entries_, first.byte);
}

// A count is trusted only as far as the directory has bytes for it.
std::vector<member> read_members(field_reader& directory, u64 text_size, std::optional<u64> named,
                                 bool keeps) {
  std::vector<member> members;
  u64 count = directory.number();
  if (keeps) members.reserve(std::min(count, directory.remaining() / 2));
  for (; count != 0; --count) {
    const u64 offset = named.value_or(0);
    const u64 size = directory.number(0, text_size - offset);
    const std::string_view name = directory.bytes(directory.number());
    if (keeps) members.push_back({std::string(name), offset, size});
    named = offset + size;
  }
  directory.require(named.value_or(text_size) == text_size, "members that do not cover the text");
  return members;
}

std::string archive_end::payload() const {
  std::string out;
  put_fixed(out, directory_position, sizeof(u64));
  put_fixed(out, archive_size, sizeof(u64));
  return out;
}

archive_end archive_end::read(field_reader fields) {
  const archive_end result{fields.fixed(sizeof(u64)), fields.fixed(sizeof(u64))};
  fields.expect_end();
  return result;
}

void put_ending(block_writer& out, std::string_view directory, block_kind kind) {
  const u64 position = out.position();
  for (u64 done = 0; done < directory.size(); done += largest_short_payload) {
    out.put(kind, directory.substr(done, largest_short_payload));
  }
  out.put(block_kind::end, archive_end{position, out.position() + archive_end::size}.payload());
}

bool ending_reader::take(const block& next, u64 archive_start) {
  if (!begun() || next.kind != block_kind::end) {
    if (!begun() && is_directory(next.kind)) kind_ = next.kind;
    field_reader fields = next.fields(kind_);
    if (!begun()) offset_ = next.offset;
    directory_ += fields.bytes(fields.remaining());
    return false;
  }
  const archive_end end = archive_end::read(next.fields(block_kind::end));
  if (end.directory_position != offset_ - archive_start ||
      end.archive_size != next.offset + next.size() - archive_start) {
    throw_directory_differs(offset_);
  }
  return true;
}

void throw_directory_differs(u64 offset) {
  throw_damaged("the directory differs from the archive", offset);
}

}  // namespace lzend::detail
