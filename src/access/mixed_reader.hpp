#pragma once

#include <atomic>

#include "access/packed_reader.hpp"
#include "access/patchy_reader.hpp"
#include "access/phrase_reader.hpp"

namespace lzend::detail {

/// Reads the frames of a file whose archives may have any formats. It has one reader for each
/// format, and passes each call on to the one that serves the frame.
class mixed_reader final : public frame_reader {
 public:
  mixed_reader(const storage& file, u64 memory, unsigned threads)
      : file_(file), budget_(memory), threads_(threads) {}

  // These add the file's next frames.
  /// Reads the index of an archive that is not packed.
  archive_facts add(const archive_place& place);
  /// Returns the map, which stays in place.
  const packed_frame& add(packed_frame frame);
  void add(std::shared_ptr<const patchy_phrases> frame);
  /// Adds an increment's blocks to the last frame.
  void extend_last(const packed_frame& own);
  /// Says that the frames are what damage has left. No directory says what those take.
  void note_recovery() { all_frames_ = no_budget; }

  window_handle window(u64 frame, u64 offset, u64 wanted, u64 planned) override;
  std::vector<text_check> checks(u64 frame) override;
  std::vector<phrase> phrases(u64 frame, u64 first, u64 before) override;
  /// Throws `memory_error` if the frames do not all fit.
  void load_all() override;
  void unload() override;
  void set_aside(u64 bytes) override;
  [[nodiscard]] u64 least_memory() const override { return packed_ ? packed_->least_memory() : 0; }

  /// The budget below which some long read would be refused.
  [[nodiscard]] u64 least_for_long_reads() const {
    return std::max(least_memory(), largest_phrase_frame_);
  }

  /// The map of a frame's blocks, or null if the frame is not packed.
  [[nodiscard]] const packed_frame* packed_map(u64 frame) const;
  /// Loads a packed frame now. Returns null if it does not fit or is damaged.
  std::shared_ptr<const loaded_frame> load_packed(u64 frame);
  /// These are `outline` and `use_literals` of `packed_reader`.
  std::shared_ptr<const loaded_frame> load_outline(u64 frame, u64 extra);
  void use_literals(const frame_block& from, const byte_callback& use);

 private:
  struct route {
    frame_reader* reader;
    u64 number;  // Among that reader's frames.
  };

  packed_reader& packed();
  phrase_reader& reader_of_phrases(file_format format);
  void add_route(frame_reader& reader);
  void count_frame(u64 memory) { all_frames_ += std::min(memory, no_budget - all_frames_); }
  route take_turn(u64 frame);

  const storage& file_;
  u64 budget_;
  unsigned threads_;

  // Each reader is made for the first frame that needs it.
  std::unique_ptr<packed_reader> packed_;
  std::unique_ptr<phrase_reader> version_1_;
  std::unique_ptr<phrase_reader> toolkit_;
  std::unique_ptr<patchy_reader> patchy_;
  /// The readers that have frames, and how many each has.
  std::vector<std::pair<frame_reader*, u64>> readers_;
  std::vector<route> routes_;

  u64 all_frames_ = 0;            // The memory that loading every frame takes.
  u64 largest_phrase_frame_ = 0;  // The most that loading one frame of phrases takes.
  std::atomic<frame_reader*> last_reader_ = nullptr;
};

}  // namespace lzend::detail
