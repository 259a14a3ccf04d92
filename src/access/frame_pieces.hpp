// Reads a range of one frame in pieces, and compares stretches of it with their hashes. Positions
// count from the start of the frame.
#pragma once

#include <functional>

#include "access/frame_reader.hpp"
#include "base/stopping.hpp"

namespace lzend::detail {

/// Up to `frame_reader::narrow_window` bytes of a frame. Those that are lost come as zeros.
struct frame_piece {
  u64 start;
  std::string_view text;
  /// As in `frame_window`. The mask is empty where no damage was met.
  std::string_view mask;
  const std::exception_ptr& damage;

  /// The text before the first lost byte.
  [[nodiscard]] std::string_view sound() const {
    return text.substr(0, mask.find(static_cast<char>(frame_window::lost)));
  }
  [[nodiscard]] bool is_whole() const { return sound().size() == text.size(); }
  /// Passes on the sound text, and then throws the damage if a byte is lost.
  void pass_to(const byte_callback& output) const {
    if (const std::string_view bytes = sound(); !bytes.empty()) output(bytes);
    if (!is_whole()) std::rethrow_exception(damage);
  }
};

/// Calls `take` with each piece of a range. The caller will go on to read up to `planned_end`.
template <class Take>
void read_pieces(frame_reader& reader, u64 frame, extent range, u64 planned_end, Take take) {
  for (u64 at = range.offset; at < range.end();) {
    const window_handle window =
        reader.window(frame, at, range.end() - at, std::max(planned_end, range.end()) - at);
    for (const u64 end = std::min(range.end(), window->end()); at < end;) {
      check_stop();
      const u64 size = std::min(end - at, frame_reader::narrow_window);
      const u64 from = at - window->start;
      take(frame_piece{at, window->text.view().substr(from, size),
                       window->damage ? window->mask.view().substr(from, size) : "",
                       window->damage});
      at += size;
    }
  }
}

struct hashed_stretch {
  extent text;
  /// Nothing for the end of a frame whose last hash is missing.
  std::optional<u64> hash;
};

/// Divides a frame of `size` bytes into the stretches that its hashes cover. None is empty.
std::vector<hashed_stretch> hashed_stretches(frame_reader& reader, u64 frame, u64 size);

/// Reads a stretch as `read_pieces` does, and returns whether it differs from its hash. A stretch
/// that has lost a byte, or has no hash, cannot be judged, and does not differ.
bool differs_from_hash(frame_reader& reader, u64 frame, const hashed_stretch& stretch,
                       u64 planned_end, const std::function<void(const frame_piece&)>& take);

}  // namespace lzend::detail
