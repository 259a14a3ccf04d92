#pragma once

#include "search/search_guide.hpp"

namespace lzend::detail {

/// The text of the file that is being searched. One stretch of it is held in memory. Offsets count
/// from the start of the file.
class file_text {
 public:
  /// Reads start this short after a skip, and double while nothing is skipped.
  static constexpr u64 first_step = 192;
  static constexpr u64 widest_step = frame_reader::narrow_window;
  static constexpr u64 next_step(u64 step) { return std::min(2 * step, widest_step); }

  file_text(const contents& source, search_guide& guide, bool nul_ends_lines)
      : source_(source), guide_(guide), nul_too_(nul_ends_lines) {}

  void open(const selected_file& file);

  [[nodiscard]] const selected_file& file() const { return *file_; }
  [[nodiscard]] u64 size() const { return file_->file.size; }
  [[nodiscard]] bool nul_ends_lines() const { return nul_too_; }

  // The stretch that it holds.
  [[nodiscard]] u64 start() const { return start_; }
  [[nodiscard]] u64 end() const { return start_ + held_.size(); }
  [[nodiscard]] std::string_view from(u64 offset) const {
    return std::string_view(held_).substr(offset - start_);
  }
  /// Makes the held stretch start at this offset. Held bytes from there on are kept.
  void start_at(u64 offset);
  void read_up_to(u64 offset);
  /// At the file's end, adds a newline if the last line has none.
  void end_last_line();

  /// Any bytes of the file, whether they are held or not. They last until the next call.
  std::string_view peek(extent range);

  /// Whether a NUL that ends lines stands just before the line [start, end), or at its end.
  bool has_nul_beside(u64 start, u64 end);
  /// Where the line starts that lies `more` lines before the one that holds `position`. It goes
  /// back no further than `least`. Returns nothing if it meets a line of over `longest` bytes.
  std::optional<u64> line_start_before(u64 position, u64 least, u64 more = 0,
                                       u64 longest = no_limit);

  /// The size of the longest line from an offset on, in this file and in the text soon after it.
  [[nodiscard]] u64 longest_line_from(u64 offset) const;

  // These ask the guide, unless the file is sparse and so not one piece of the archive's text.
  [[nodiscard]] bool is_guided() const { return file_->file.data.empty(); }
  /// The first offset from `from` on that may belong to a match, or the size.
  u64 next_hit(u64 from);
  [[nodiscard]] search_guide::line_count count_matches(u64 from) const;
  u64 count_newlines(u64 from, u64 until);
  /// The first line end in [from, until), or else `until`. It may move the held stretch forward.
  u64 find_line_end(u64 from, u64 until);

 private:
  [[nodiscard]] u64 origin() const { return file_->file.offset; }
  void read(extent range, std::string& out);

  const contents& source_;
  search_guide& guide_;
  bool nul_too_;
  const selected_file* file_ = nullptr;
  u64 start_ = 0;
  std::string held_;
  std::string aside_;
};

}  // namespace lzend::detail
