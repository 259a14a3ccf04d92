#pragma once

#include <optional>
#include <string>

#include "unwrap/line_layout.hpp"

namespace lzend::detail {

/// Takes the line ends out of wrapped text, such as FASTA and base64, as it passes.
///
/// A stretch of equally long, dense lines sets the shape. From then on every dense line of that
/// shape loses its end, until none has come for a while. Where it is wrong about the text, only
/// size is at stake: it reports just the line ends that it has seen and removed.
class unwrapper {
 public:
  /// Narrower lines are lists more often than wrapped text, and wider ones cut few copies short.
  static constexpr u64 narrowest = 20;
  static constexpr u64 widest = 250;
  /// Fewer bytes in equal lines happen by chance, unless they follow a FASTA header.
  static constexpr u64 shortest_stretch = 1024;

  /// The inner text has `position` bytes already.
  explicit unwrapper(u64 position = 0) : position_(position) {}

  /// The inner text of the next piece. It lasts until the next call, and no longer than the piece.
  std::string_view unwrap(std::string_view piece);
  /// The line ends that the last call took out.
  [[nodiscard]] const std::vector<line_series>& series() const { return series_; }

 private:
  struct shape {
    u64 width;
    bool crlf;

    [[nodiscard]] u64 size() const { return width + (crlf ? 2 : 1); }
  };

  [[nodiscard]] bool is_line(u64 start, u64 width, bool crlf) const;
  [[nodiscard]] bool is_in_record(u64 start, shape lines) const;
  [[nodiscard]] std::optional<shape> stretch_at(u64 start) const;
  void seek_stretch();
  void take_line();
  void remove_end(u64 end);

  std::string_view piece_;
  u64 at_ = 0;      // How far the piece has been looked at.
  u64 copied_ = 0;  // How much of it has gone to `inner_`, or been removed.
  std::string inner_;
  std::vector<line_series> series_;
  u64 position_;  // Of the piece, in the inner text.
  std::optional<shape> shape_;
  u64 column_ = 0;  // How much of the line at `at_` lay in earlier pieces.
  u64 missed_ = 0;  // Bytes since the last line of the shape.
};

}  // namespace lzend::detail
