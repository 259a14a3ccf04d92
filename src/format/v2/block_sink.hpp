#pragma once

#include "format/v2/directory.hpp"

namespace lzend::detail {

/// A packed archive that is written up to `position`, maybe to the middle of a frame.
struct written_part {
  u64 position = 0;
  std::vector<frame_entry> frames;
  frame_entry open_frame;
  /// Its members so far, and the marks among its blocks that note the first of them.
  member_list members;
  noted_members noted;
  recipe_blocks recipes;
};

/// Writes the blocks of a packed archive in the order in which they come, with the marks between
/// them and the directory behind them.
class block_sink {
 public:
  /// `head` is written if nothing has been. `names` codes the members' names.
  block_sink(byte_callback output, packed_header head, written_part written, coding names);

  /// Makes it an increment. That must come before the first block, unless it is one already.
  void set_base(const base_link& base) { head_.base = base; }
  void add_member(std::string_view name, u64 size) { written_.members.add(name, size); }
  /// The text of the frames that have ended.
  [[nodiscard]] u64 earlier_text() const { return earlier_text_; }
  /// How many of the members so far end within the archive's first `text` bytes. Each call must ask
  /// for no less than the last.
  u64 members_within(u64 text);

  /// Notes the members up to number `until`. With none to note, a mark is written only if `always`.
  void put_marks(u64 until, bool always);
  /// Returns the block's checksum.
  u32 put(std::string_view payload, const block_totals& totals);
  void put_recipes(const std::vector<unplaced_block>& blocks);
  [[nodiscard]] const recipe_blocks& recipes() const { return written_.recipes; }
  /// How many bytes of the archive have gone to the output.
  [[nodiscard]] u64 flushed() const { return blocks_.position() - buffer_.size(); }
  [[nodiscard]] const frame_entry& open_frame() const { return written_.open_frame; }
  void end_frame();
  /// `catalogue` may be empty.
  void finish(std::string_view catalogue);

 private:
  void begin();
  void note_ends_in(std::string_view payload);
  void put_catalogue(std::string_view catalogue);
  void flush();

  byte_callback output_;
  packed_header head_;
  std::string buffer_;
  block_writer blocks_;
  written_part written_;
  coding names_;
  u64 earlier_text_ = 0;
  member_list::place noted_;
  member_list::place ended_;
};

}  // namespace lzend::detail
