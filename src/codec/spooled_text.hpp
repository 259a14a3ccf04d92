#pragma once

#include <optional>

#include "access/packed_reader.hpp"
#include "codec/frame_spool.hpp"

namespace lzend::detail {

/// The inner text of a frame that comes as a stream, and does not fit its decoder's budget. Its
/// blocks go to a spool, and the text is spelled from there by windows, as from any file.
class spooled_text {
 public:
  /// Throws `errc::io` if no spool can be made.
  explicit spooled_text(unsigned threads) : threads_(threads) {}

  /// The least budget in which a decoder gets through this frame with a spool.
  static u64 least_memory(const frame_entry& frame);
  /// Takes what a decoder with this budget can spare, now that it has come so far in its frame.
  void fit(const frame_entry& frame, u64 budget);

  /// As `frame_spool::recode`.
  void begin(const sequence_store& store, std::span<const block_entry> blocks) {
    blocks_.recode(store, blocks);
  }
  /// As that of `frame_spool`.
  void go_on_from(packed_frame past) {
    reader_.reset();
    blocks_.go_on_from(std::move(past));
  }
  [[nodiscard]] const packed_frame& map() const { return blocks_.map(); }
  void add_literals(const block& from, const block_totals& totals);
  /// `from` is the block that `next` was read from.
  void add_group(const block& from, const sequence_group& next);

  [[nodiscard]] u64 size() const { return blocks_.map().totals.text; }

  /// Passes on a range. `goes_on` says that the rest of the text so far will follow.
  void read(extent range, bool goes_on, const byte_callback& output);

 private:
  unsigned threads_;
  u64 memory_ = 0;
  u64 last_offset_ = 0;  // Of the newest block, in the stream.
  frame_spool blocks_;
  /// It knows only the blocks that were there when it was made, so each new block drops it.
  std::optional<packed_reader> reader_;
};

}  // namespace lzend::detail
