// Decodes the pieces that lie ahead in a source on other threads.
//
// It is only a cache. A decoder that reaches the start of a piece takes its text if that is there,
// and else decodes those bytes itself. So a wrong guess at a piece costs only time, and a fault is
// found and reported by the decoder, in its turn.
#pragma once

#include <deque>
#include <optional>

#include "base/byte_buffer.hpp"
#include "base/jobs.hpp"
#include "sources/compressed_stream_decoder.hpp"

namespace lzend::detail {

struct piece {
  /// In the format's own unit, from the start of the source.
  u64 start = 0;
  u64 end = 0;
  /// What the job holds at most.
  u64 memory = 0;
  /// Fills the buffer, and is false if the piece is not what it seemed.
  std::function<bool(byte_buffer&)> decode;
  /// For the format's own use.
  u64 note = 0;
};

class piece_queue {
 public:
  explicit piece_queue(source_host& host) : host_(host) {}

  enum class cut { made, needs_input, none };

  /// Starts pieces while threads and memory last. `next(room, out)` makes the next piece, if that
  /// takes at most `room` bytes. False if it should come again with more input, before any is
  /// taken. With one thread it starts none.
  bool fill(bool last, const std::function<cut(u64 room, piece& out)>& next);

  /// The piece that starts here, once it is decoded. Its text is then the one to `deliver`.
  std::optional<piece> take(u64 position);
  /// False if nothing was left of that text.
  bool deliver(char*& output, const char* output_end);
  [[nodiscard]] bool has_text() const { return !rest_.empty(); }

 private:
  struct job {
    piece plan;
    std::unique_ptr<byte_buffer> text;
    bool whole = false;
    started_job done;  // Goes first, as it uses the rest.
  };

  source_host& host_;
  std::deque<job> jobs_;
  /// The buffer of the last piece serves the next, whose pages then need no clearing.
  std::unique_ptr<byte_buffer> current_;
  std::unique_ptr<byte_buffer> idle_;
  u64 current_memory_ = 0;
  std::string_view rest_;
};

}  // namespace lzend::detail
