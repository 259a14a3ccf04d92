#pragma once

#include <memory>
#include <optional>

#include "format/byte_gatherer.hpp"
#include "format/phrase_frame.hpp"

namespace lzend::detail {

/// Reads the phrases of one archive from front to back, as its bytes arrive.
class phrase_stream {
 public:
  enum class event { needs_input, group, frame_end, finished };

  /// What a frame's end says. Its totals have been compared with the phrases.
  struct frame_summary {
    u64 memory = 0;
    std::optional<u64> content_hash;
    u64 offset = 0;
  };

  virtual ~phrase_stream() = default;

  /// Takes bytes off `input` up to the next event.
  virtual event next(std::string_view& input, bool last) = 0;

  [[nodiscard]] const phrase_group& group() const { return group_; }
  [[nodiscard]] const frame_summary& summary() const { return summary_; }

 protected:
  phrase_group group_;
  frame_summary summary_;
};

}  // namespace lzend::detail
