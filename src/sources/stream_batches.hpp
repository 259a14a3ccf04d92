#pragma once

#include "sources/piece_queue.hpp"

namespace lzend::detail {

/// Whole streams, such as BGZF's blocks or zstd's frames, in batches that are decoded side by side.
class stream_batches {
 public:
  using decoder_factory = std::unique_ptr<compressed_stream_decoder> (*)(source_host&);

  /// `measurer` tells the streams' sizes, and each batch gets a new decoder from `make`.
  stream_batches(source_host& host, const compressed_stream_decoder& measurer, decoder_factory make)
      : measurer_(measurer), make_(make), queue_(host) {}

  /// As `piece_queue::fill`. `input` starts with a stream, at `position` of the source. It
  /// must reach at least as far as it did the last time.
  bool fill(std::string_view input, u64 position, bool last) {
    return queue_.fill(last,
                       [&](u64 room, piece& out) { return cut(input, position, last, room, out); });
  }
  /// A piece's `note` is where its last stream starts. None needs a wider window than its first.
  [[nodiscard]] piece_queue& queue() { return queue_; }

 private:
  piece_queue::cut cut(std::string_view input, u64 position, bool last, u64 room, piece& out);

  const compressed_stream_decoder& measurer_;
  decoder_factory make_;
  u64 ahead_ = 0;
  piece_queue queue_;
};

}  // namespace lzend::detail
