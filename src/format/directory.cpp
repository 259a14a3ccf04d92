#include "format/directory.hpp"

#include "format/segment.hpp"

namespace lzend::detail {

std::string archive_header::payload() const {
  std::string out;
  put_number(out, static_cast<u64>(parsing));
  put_number(out, limit == no_limit ? 0 : limit);
  return out;
}

archive_header archive_header::read(const block& from) {
  field_reader fields = from.fields(block_kind::header);
  const u64 kind = fields.number(0, static_cast<u64>(parsing::unknown));
  const u64 limit = fields.number();
  fields.expect_end();
  return {static_cast<lzend::parsing>(kind), limit == 0 ? no_limit : limit};
}

void frame_totals::count(u64 length) {
  ++phrases;
  text_size += length;
  memory += phrase_store::cost(length);
}

void frame_totals::put(std::string& out) const {
  for (const u64 value : {phrases, text_size, memory}) put_number(out, value);
}

frame_totals frame_totals::read(field_reader& fields) {
  const u64 phrases = fields.number(1, phrase_store::most_phrases);
  const u64 text_size = fields.number(phrases, phrase_store::most_text);
  return {phrases, text_size,
          fields.number(phrases * phrase_store::cost(1), phrases * phrase_store::cost(text_size))};
}

u64 directory::text_size() const {
  u64 size = 0;
  for (const frame_entry& frame : frames) size += frame.totals.text_size;
  return size;
}

std::string directory::bytes() const {
  std::string out;
  put_number(out, frames.size());
  u64 position = 0;
  for (const frame_entry& frame : frames) {
    frame.totals.put(out);
    u64 text = 0;
    for (const segment_entry& next : frame.segments) {
      put_number(out, next.position - position);
      put_number(out, next.text_start - text);
      position = next.position;
      text = next.text_start;
    }
  }
  put_number(out, members.size());
  for (const member& next : members) {
    put_number(out, next.size);
    put_number(out, next.name.size());
    out += next.name;
  }
  return out;
}

// Counts only steer loops that take bytes off the directory, so no claim is allocated on trust.
directory directory::read(std::string_view bytes, u64 position, u64 offset) {
  field_reader fields(bytes, offset);
  directory result;
  u64 last_position = 0;
  u64 total = 0;
  for (u64 count = fields.number(); count != 0; --count) {
    frame_entry& frame = result.frames.emplace_back();
    frame.totals = frame_totals::read(fields);
    total += frame.totals.text_size;
    fields.require(total < bit(63), "an impossible size");
    u64 text = 0;
    for (u64 first = 0; first < frame.totals.phrases; first += segment_phrases) {
      last_position += fields.number(1, position - 1 - last_position);
      text += first == 0 ? fields.number(0, 0)
                         : fields.number(segment_phrases, frame.totals.text_size - 1 - text);
      frame.segments.push_back({last_position, text});
    }
  }
  u64 named = 0;
  for (u64 count = fields.number(); count != 0; --count) {
    const u64 size = fields.number(0, total - named);
    result.members.push_back({std::string(fields.bytes(fields.number())), named, size});
    named += size;
  }
  fields.require(result.members.empty() || named == total, "members that do not cover the text");
  fields.expect_end();
  return result;
}

std::string archive_end::payload() const {
  std::string out;
  put_fixed(out, directory_position, sizeof(u64));
  put_fixed(out, archive_size, sizeof(u64));
  return out;
}

archive_end archive_end::read(const block& from) {
  field_reader fields = from.fields(block_kind::end);
  const archive_end result{fields.fixed(sizeof(u64)), fields.fixed(sizeof(u64))};
  fields.expect_end();
  return result;
}

}  // namespace lzend::detail
