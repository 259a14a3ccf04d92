#include "access/text_reader.hpp"

#include "access/frame_pieces.hpp"

namespace lzend::detail {
namespace {

/// Passes on each run of lost bytes in the mask of the text from `start` on.
void pass_lost_runs(u64 start, std::string_view mask, const std::function<void(extent)>& take) {
  constexpr auto lost = static_cast<char>(frame_window::lost);
  for (u64 from = 0, until = 0; (from = mask.find(lost, until)) < mask.size();) {
    until = std::min(mask.find_first_not_of(lost, from), mask.size());
    take({start + from, until - from});
  }
}

}  // namespace

void text_reader::copy(extent range, u64 planned_end, const byte_callback& output) {
  planned_end = std::max(planned_end, range.end());
  for (u64 at = range.offset; at < range.end();) {
    const u64 frame = map_.frame_at(at);
    const extent whole = map_.frames()[frame].text;
    const u64 end = std::min(range.end(), whole.end());
    const auto take = [&](const frame_piece& piece) {
      if (piece.start == 0 && planned_end >= whole.end() && !hashes_.is_right(whole))
        hashes_.begin(whole.offset, frames_.checks(frame));
      hashes_.see(whole.offset + piece.start, piece.sound());
      piece.pass_to(output);
    };
    read_pieces(frames_, frame, {at - whole.offset, end - at},
                std::min(planned_end, whole.end()) - whole.offset, take);
    at = end;
  }
}

/// Notes a verdict for each of the frame's stretches that overlaps the range.
void text_reader::judge_frame(u64 frame, extent range) {
  const extent whole = map_.frames()[frame].text;
  for (const hashed_stretch& next : hashed_stretches(frames_, frame, whole.size)) {
    const extent text{whole.offset + next.text.offset, next.text.size};
    if (text.end() <= range.offset || text.offset >= range.end() || hashes_.is_right(text))
      continue;
    bool differs = false;
    try {
      differs = next.hash && differs_from_hash(frames_, frame, next, 0, [](const frame_piece&) {});
    } catch (const data_error&) {
      differs = false;  // Text that has lost a block cannot be judged by its hash.
    }
    hashes_.note(text, !differs);
  }
}

void text_reader::check_hashes(extent range) {
  if (range.size == 0 || hashes_.is_right(range)) return;
  const std::span<const file_map::frame> all = map_.frames();
  for (u64 frame = map_.frame_at(range.offset);
       frame < all.size() && all[frame].text.offset < range.end() && !hashes_.wrong_in(range);
       ++frame) {
    judge_frame(frame, range);
  }
  if (const auto wrong = hashes_.wrong_in(range)) throw_wrong_hash(*wrong);
}

void text_reader::find_holes(const std::function<void(extent)>& take) {
  for (u64 frame = 0; frame < map_.frames().size(); ++frame) {
    const extent whole = map_.frames()[frame].text;
    const auto take_lost = [&](const frame_piece& piece) {
      pass_lost_runs(whole.offset + piece.start, piece.mask, take);
    };
    for (const hashed_stretch& next : hashed_stretches(frames_, frame, whole.size)) {
      if (differs_from_hash(frames_, frame, next, whole.size, take_lost))
        take({whole.offset + next.text.offset, next.text.size});
    }
  }
}

}  // namespace lzend::detail
