#include "access/frame_pieces.hpp"

#include "base/content_hash.hpp"

namespace lzend::detail {

std::vector<hashed_stretch> hashed_stretches(frame_reader& reader, u64 frame, u64 size) {
  std::vector<hashed_stretch> all;
  u64 start = 0;
  for (const text_check& check : reader.checks(frame)) {
    const u64 end = std::min(check.end, size);
    if (end <= start) continue;
    all.push_back({{start, end - start}, check.hash});
    start = end;
  }
  if (start < size) all.push_back({{start, size - start}, std::nullopt});
  return all;
}

bool differs_from_hash(frame_reader& reader, u64 frame, const hashed_stretch& stretch,
                       u64 planned_end, const std::function<void(const frame_piece&)>& take) {
  content_hash hash;
  bool can_judge = stretch.hash.has_value();
  read_pieces(reader, frame, stretch.text, planned_end, [&](const frame_piece& piece) {
    can_judge = can_judge && piece.is_whole();
    if (can_judge) hash.add(piece.text);
    take(piece);
  });
  return can_judge && hash.take() != stretch.hash;
}

}  // namespace lzend::detail
