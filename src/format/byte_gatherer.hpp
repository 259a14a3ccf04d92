#pragma once

#include <algorithm>
#include <optional>

#include "format/block.hpp"

namespace lzend::detail {

/// Collects the parts of a file across the pieces in which they arrive.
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

  /// The size that the next block claims, once its start is there. `last` says that no more input
  /// will come, so that a block that is cut short throws.
  std::optional<u64> peek_block_size(std::string_view& input, bool last, file_format version) {
    const auto start = peek(input, block_start_size);
    if (start) return block_size(*start, offset_, version);
    if (last) throw_truncated(offset_ + held_.size());
    return std::nullopt;
  }

  /// The same for the whole block, which is checked.
  std::optional<block> peek_block(std::string_view& input, bool last,
                                  const archive_origin& origin) {
    const auto size = peek_block_size(input, last, origin.version);
    const auto whole = size ? peek(input, *size) : std::nullopt;
    if (whole) return open_block(*whole, offset_, origin);
    if (!last) return std::nullopt;
    throw data_error(errc::truncated,
                     "truncated or damaged archive: unexpected end of input in the block", offset_);
  }

  /// Moves past what the last peek gave.
  void drop(std::string_view& input, u64 size) {
    if (held_.empty()) input.remove_prefix(size);
    held_.clear();
    offset_ += size;
  }

  /// Between two archives, says that the next bytes lie at this offset of the file.
  void move_to(u64 offset) { offset_ = offset; }

  /// Where the next bytes lie in the file.
  [[nodiscard]] u64 offset() const { return offset_; }
  /// What a `peek` that failed has gathered.
  [[nodiscard]] std::string_view held() const { return held_; }

 private:
  std::string held_;
  u64 offset_ = 0;
};

}  // namespace lzend::detail
