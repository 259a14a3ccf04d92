#include "format/v2/block_sink.hpp"

#include <utility>

#include "format/held_ends.hpp"
#include "format/v2/catalogue_blocks.hpp"

namespace lzend::detail {
namespace {

/// Release 2 cannot read a coded directory, so names stay plain unless that costs this much, and
/// more than a hundredth of the archive.
constexpr u64 least_saving = kibibyte;

}  // namespace

block_sink::block_sink(byte_callback output, packed_header head, written_part written, coding names)
    : output_(std::move(output)),
      head_(std::move(head)),
      blocks_(buffer_, file_format::version_2, written.position),
      written_(std::move(written)),
      names_(names) {
  for (const frame_entry& frame : written_.frames) earlier_text_ += frame.totals().outer_text();
  while (noted_.count < written_.noted.prefix.count) written_.members.next(noted_);
  ended_ = noted_;
}

// The header waits for the first block, since an archive with no text is no increment.
void block_sink::begin() {
  if (blocks_.position() != signature_size) return;
  blocks_.put(block_kind::header, head_.payload());
  if (head_.base) blocks_.put(block_kind::base, head_.base->payload());
}

u64 block_sink::members_within(u64 text) {
  for (member_list::place after = ended_; after.count < written_.members.size(); ended_ = after) {
    written_.members.next(after);
    if (after.text > text) break;
  }
  return ended_.count;
}

void block_sink::put_marks(u64 until, bool always) {
  begin();
  const block_totals& totals = written_.open_frame.totals();
  const archive_progress progress{
      written_.frames.size(), earlier_text_, written_.open_frame.literals(),
      totals.literals,        totals.text,   totals.outer_text()};
  for (;; always = false) {
    std::vector<member> members;
    u64 name_bytes = 0;
    for (member_list::place after = noted_;
         after.count < until && members.size() < mark::most_members; noted_ = after) {
      member next = written_.members.next(after);
      name_bytes += next.name.size();
      if (name_bytes > mark::most_name_bytes) break;
      members.push_back(std::move(next));
    }
    if (members.empty() && !always) return;
    column_coder coder({names_}, false);
    const u64 position = blocks_.position();
    blocks_.put(block_kind::mark,
                mark::payload(position, progress, written_.noted.prefix, members, coder));
    if (!members.empty()) written_.noted.marks.push_back(position);
    written_.noted.prefix = {noted_.count, noted_.text};
  }
}

void block_sink::note_ends_in(std::string_view payload) {
  if (const std::string note = head_.base ? note_of_ends(payload) : ""; !note.empty())
    blocks_.put(block_kind::held_ends, note);
}

void block_sink::put_recipes(const std::vector<unplaced_block>& blocks) {
  for (const auto& [kind, payload] : blocks) {
    begin();
    note_ends_in(payload);
    written_.recipes.add({kind, payload, 0}, blocks_.position());
    blocks_.put(kind, payload);
    flush();
  }
}

u32 block_sink::put(std::string_view payload, const block_totals& totals) {
  begin();
  note_ends_in(payload);
  block_entry entry{blocks_.position(), 0, totals};
  blocks_.put(entry.kind(), payload);
  entry.size = blocks_.position() - entry.position;
  written_.open_frame.add(entry, entry.position);
  const u32 checksum = checksum_at_end(buffer_);
  flush();
  return checksum;
}

void block_sink::flush() {
  output_(buffer_);
  buffer_.clear();
}

void block_sink::end_frame() {
  written_.open_frame.expect_whole(blocks_.position());
  earlier_text_ += written_.open_frame.totals().outer_text();
  written_.frames.push_back(std::exchange(written_.open_frame, {}));
  blocks_.put(block_kind::frame_end, "");
  // If the start were lost, and nothing else named the base, no copy could be placed.
  if (head_.base) blocks_.put(block_kind::base, head_.base->payload());
}

void block_sink::put_catalogue(std::string_view catalogue) {
  const catalogue_locator locator{blocks_.position(), earlier_text_};
  for (u64 done = 0; done < catalogue.size(); done += mebibyte) {
    blocks_.put(block_kind::catalogue, catalogue.substr(done, mebibyte));
    flush();
  }
  blocks_.put(block_kind::locator, locator.payload());
}

void block_sink::finish(std::string_view catalogue) {
  written_.members.expect_cover(earlier_text_);
  put_marks(written_.members.size(), false);
  if (!catalogue.empty()) put_catalogue(catalogue);

  const bool needs_coded = std::ranges::any_of(
      written_.frames, [](const frame_entry& frame) { return frame.totals().stretches != 0; });
  const u64 saving = noted_.byte - std::min(noted_.byte, 4 * (written_.noted.marks.size() + 3));
  const bool saves = saving >= least_saving && saving > (blocks_.position() + noted_.byte) / 100;
  const bool coded = needs_coded || saves;
  std::string directory = packed_directory::frame_bytes(written_.frames, coded);
  if (coded) (saves ? written_.noted : noted_members{}).put(directory);
  written_.members.put_from(directory, saves ? noted_ : member_list::place{});
  written_.recipes.put(directory);
  put_ending(blocks_, directory, coded ? block_kind::coded_directory : block_kind::directory);
  flush();
}

}  // namespace lzend::detail
