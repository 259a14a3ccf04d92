#pragma once

#include <string>
#include <string_view>

#include "base/bits.hpp"

namespace lzend::detail {

/// Bytes that can be read at any offset: a file, or a string. It reads rather than maps, so a file
/// that shrinks gives an error and no signal.
class input_file {
 public:
  explicit input_file(std::string bytes) : buffer_(std::move(bytes)), size_(buffer_.size()) {}
  /// Keeps a copy of the descriptor. One that cannot seek is read whole, within `memory` bytes.
  input_file(int descriptor, u64 memory);
  input_file(const input_file&) = delete;
  input_file& operator=(const input_file&) = delete;
  ~input_file();

  [[nodiscard]] u64 size() const { return size_; }
  /// What it holds of a stream that cannot seek.
  [[nodiscard]] u64 held_bytes() const { return held_; }

  /// The view lasts until the next call. Throws if the range passes the end.
  std::string_view view(u64 offset, u64 size);

 private:
  int descriptor_ = -1;
  std::string buffer_;
  u64 buffer_offset_ = 0;
  u64 origin_ = 0;
  u64 size_ = 0;
  u64 held_ = 0;
  u64 last_end_ = 0;
  u64 run_ = 0;  // How many bytes in a row have been read in order.
};

/// Throws the `errc::io` for `errno`.
[[noreturn]] void throw_system_error(const std::string& action);

}  // namespace lzend::detail
