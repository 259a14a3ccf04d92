#include "format/v1/directory.hpp"

#include "format/v1/segment.hpp"

namespace lzend::detail::v1 {

std::string header::payload() const {
  std::string out;
  // All that this version says of another parsing is that it is not the greedy one.
  put_number(out, static_cast<u64>(parsing == parsing::packed ? parsing::fast : parsing));
  put_number(out, limit == no_limit ? 0 : limit);
  return out;
}

header header::read(const block& from) {
  field_reader fields = from.fields(block_kind::header);
  const u64 kind = fields.choice("parsing", static_cast<u64>(parsing::unknown) + 1);
  const u64 limit = fields.number();
  fields.expect_end();
  return {static_cast<lzend::parsing>(kind), limit == 0 ? no_limit : limit};
}

void put_totals(std::string& out, const frame_totals& totals) {
  for (const u64 value : {totals.phrases, totals.text_size, totals.memory}) put_number(out, value);
}

frame_totals read_totals(field_reader& fields) {
  const u64 phrases = fields.number(1, frame_totals::most_phrases);
  const u64 text_size = fields.number(phrases, frame_totals::most_text);
  return {phrases, text_size,
          fields.number(phrases * frame_totals::memory_for(1),
                        phrases * frame_totals::memory_for(text_size))};
}

u64 hash_in(const block& frame_end) {
  field_reader fields = frame_end.fields(block_kind::frame_end);
  read_totals(fields);
  return fields.fixed(sizeof(u64));
}

std::string directory_bytes(const std::vector<frame_entry>& frames, const member_list& members) {
  std::string out;
  put_number(out, frames.size());
  u64 position = 0;
  u64 total = 0;
  for (const frame_entry& frame : frames) {
    put_totals(out, frame.totals);
    total += frame.totals.text_size;
    if (total >= text_bound) throw error(errc::does_not_fit, "too much text for one archive");
    u64 text = 0;
    for (const segment_entry& next : frame.segments) {
      put_number(out, next.position - position);
      put_number(out, next.text_start - text);
      position = next.position;
      text = next.text_start;
    }
  }
  members.expect_cover(total);
  members.put_from(out, {});
  return out;
}

// Counts only steer loops that take bytes off the directory, so no claim is allocated on trust.
directory directory::read(field_reader fields, u64 archive_start, bool with_members) {
  const u64 position = fields.offset() - archive_start;
  directory result;
  u64 last_position = 0;
  u64 total = 0;
  for (u64 count = fields.number(); count != 0; --count) {
    frame_entry& frame = result.frames.emplace_back();
    frame.totals = read_totals(fields);
    total += frame.totals.text_size;
    fields.require(total < text_bound, "an impossible size");
    u64 text = 0;
    for (u64 first = 0; first < frame.totals.phrases; first += segment_phrases) {
      last_position += fields.number(1, position - 1 - last_position);
      text += first == 0 ? fields.number(0, 0)
                         : fields.number(segment_phrases, frame.totals.text_size - 1 - text);
      frame.segments.push_back({last_position, text});
    }
  }
  result.members = read_members(fields, total, std::nullopt, with_members);
  fields.expect_end();
  return result;
}

}  // namespace lzend::detail::v1
