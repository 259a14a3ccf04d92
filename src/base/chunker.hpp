#pragma once

#include <string>

#include "base/bits.hpp"

namespace lzend::detail {

/// Passes a stream on in chunks of one size, so that nothing behind it can depend on the pieces in
/// which the stream came.
class chunker {
 public:
  explicit chunker(u64 size) : size_(size) {}

  template <class Take>
  void feed(std::string_view bytes, Take take) {
    while (!bytes.empty()) {
      const std::string_view part = bytes.substr(0, size_ - held_.size());
      bytes.remove_prefix(part.size());
      if (part.size() == size_) {
        take(part);
      } else {
        held_ += part;
        if (held_.size() == size_) flush(take);
      }
    }
  }

  /// Passes on the last, shorter chunk.
  template <class Take>
  void flush(Take take) {
    if (!held_.empty()) take(std::string_view(held_));
    held_.clear();
  }

 private:
  u64 size_;
  std::string held_;
};

}  // namespace lzend::detail
