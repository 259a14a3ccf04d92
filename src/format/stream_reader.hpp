// Reading a file of either format from front to back, as its bytes arrive.
#pragma once

#include <memory>
#include <optional>

#include "format/directory.hpp"
#include "format/segment.hpp"

namespace lzend::detail {

/// Collects runs of bytes across the pieces in which they arrive.
class byte_gatherer {
 public:
  /// The next `size` bytes, once they are all there. They stay in place until `drop`.
  std::optional<std::string_view> peek(std::string_view& input, u64 size) {
    if (held_.empty() && input.size() >= size) return input.substr(0, size);
    const u64 missing = size - std::min<u64>(size, held_.size());
    held_ += input.substr(0, missing);
    input.remove_prefix(std::min<u64>(missing, input.size()));
    if (held_.size() < size) return std::nullopt;
    return std::string_view(held_).substr(0, size);
  }

  /// Moves past what the last `peek` gave.
  void drop(std::string_view& input, u64 size) {
    if (held_.empty()) input.remove_prefix(size);
    held_.clear();
    offset_ += size;
  }

  /// Where the next bytes lie in the stream.
  [[nodiscard]] u64 offset() const { return offset_; }
  /// What a `peek` that failed has gathered.
  [[nodiscard]] std::string_view held() const { return held_; }

 private:
  std::string held_;
  u64 offset_ = 0;
};

class stream_reader {
 public:
  enum class event { needs_input, group, frame_end, finished };

  /// What a frame's end says. Its totals have been compared with the phrases.
  struct frame_summary {
    u64 memory = 0;
    std::optional<u64> content_hash;
    u64 offset = 0;
  };

  virtual ~stream_reader() = default;

  /// Takes bytes off `input` up to the next event.
  virtual event next(std::string_view& input, bool last) = 0;

  [[nodiscard]] const phrase_group& group() const { return group_; }
  [[nodiscard]] const frame_summary& summary() const { return summary_; }

 protected:
  byte_gatherer bytes_;
  phrase_group group_;
  frame_summary summary_;
};

std::unique_ptr<stream_reader> make_archive_stream_reader();

}  // namespace lzend::detail
