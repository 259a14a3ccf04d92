#include "format/v2/catalogue_rows.hpp"

#include <utility>

namespace lzend::detail {
namespace {

constexpr u64 tar_block = 512;
constexpr u64 largest_entry = bit(62);
constexpr auto record_type = static_cast<u64>(entry_type::record);

void put_text(std::string& rows, std::string_view text) {
  put_number(rows, text.size());
  rows += text;
}

/// Where the next row's gap counts from.
u64 end_of(const entry& last) {
  return last.in_tar ? last.offset + round_up(last.stored_size(), tar_block) : last.offset;
}

void read_tar_fields(field_reader& fields, entry& next) {
  next.mode = static_cast<unsigned>(fields.number(0, 07777));
  next.seconds = static_cast<std::int64_t>(static_cast<u64>(next.seconds) +
                                           static_cast<u64>(signed_form(fields.number())));
  next.nanoseconds = static_cast<u32>(fields.number(0, 999'999'999));
  next.link = fields.bytes(fields.number());
  next.data.clear();
  for (u64 count = fields.number(), reached = 0; count != 0; --count) {
    const u64 offset = reached + fields.number(0, next.size - reached);
    reached = next.data.emplace_back(extent{offset, fields.number(0, next.size - offset)}).end();
  }
}

}  // namespace

std::string catalogue_name(const extent& text) {
  return std::to_string(text.offset) + ':' + std::to_string(text.size);
}

void row_writer::put(std::string& rows, const entry& next) {
  const u64 shared = common_prefix(name_, next.name);
  put_number(rows, static_cast<u64>(next.type));
  put_number(rows, name_.size() - shared);
  put_text(rows, std::string_view(next.name).substr(shared));
  put_number(rows, next.size);
  put_number(rows, (next.offset - end_) / (next.in_tar ? tar_block : 1));
  if (next.in_tar) {
    put_number(rows, next.mode);
    put_number(rows, unsigned_form(static_cast<std::int64_t>(static_cast<u64>(next.seconds) -
                                                             static_cast<u64>(seconds_))));
    put_number(rows, next.nanoseconds);
    put_text(rows, next.link);
    put_number(rows, next.data.size());
    u64 reached = 0;
    for (const extent& part : next.data) {
      put_number(rows, part.offset - std::exchange(reached, part.end()));
      put_number(rows, part.size);
    }
  } else {
    put_number(rows, next.line_bases);
    put_number(rows, next.line_bytes - next.line_bases);
  }
  name_ = next.name;
  end_ = end_of(next);
  seconds_ = next.seconds;
}

bool lists_records(std::string_view rows) { return rows.starts_with(char{record_type}); }

void read_rows(std::string_view rows, u64 size, u64 offset, const entry_callback& take) {
  constexpr const char* problem = "an impossible entry in the catalogue";
  field_reader fields(rows, offset);
  entry next;
  next.in_tar = !lists_records(rows);
  const u64 unit = next.in_tar ? tar_block : 1;
  for (u64 end = 0; fields.remaining() != 0; end = end_of(next)) {
    next.type = static_cast<entry_type>(fields.number(0, record_type));
    fields.require((next.type != entry_type::record) == next.in_tar && end <= size, problem);
    next.name.resize(next.name.size() - fields.number(0, next.name.size()));
    next.name += fields.bytes(fields.number());
    next.size = fields.number(0, largest_entry);
    next.offset = end + unit * fields.number(1, (size - end) / unit);
    if (next.in_tar) {
      read_tar_fields(fields, next);
    } else {
      next.line_bases = fields.number(0, size);
      next.line_bytes = next.line_bases + fields.number(1, size);
    }
    fields.require(next.stored_size() <= size - next.offset, problem);
    take(next);
  }
}

}  // namespace lzend::detail
