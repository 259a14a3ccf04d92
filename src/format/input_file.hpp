#pragma once

#include <lzend/file.hpp>

#include <array>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/bits.hpp"

namespace lzend::detail {

/// Fills `out` from a descriptor's position on, or as far as its end. Returns how many bytes came.
u64 read_stream(int descriptor, std::span<char> out);

/// Bytes that can be read at any offset: a file, or a string. It reads rather than maps, so a file
/// that shrinks gives an error and no signal.
class input_file {
 public:
  explicit input_file(std::string bytes) : buffer_(std::move(bytes)), size_(buffer_.size()) {}
  /// Keeps a copy of the descriptor. One that cannot seek is read whole: into at most `memory`
  /// bytes, or else into a temporary file that has no name. `start` has been read from such a one
  /// already.
  input_file(int descriptor, u64 memory, std::string start = "");
  /// Takes the bytes of another, which is of no use afterwards.
  explicit input_file(input_file* spent);

  [[nodiscard]] u64 size() const { return size_; }
  /// What it holds of a stream that cannot seek.
  [[nodiscard]] u64 held_bytes() const { return held_; }

  /// The view lasts until the next call. Throws if the range passes the end.
  std::string_view view(u64 offset, u64 size);

  /// Fills `out` from `offset` on, or throws. Unlike `view`, it is safe from many threads.
  void copy(u64 offset, std::span<char> out) const;

  /// From now on, a read throws once the file has been overwritten. Checksums would not show that,
  /// as another archive may have sound blocks in the same places. So whenever the file's time or
  /// size changes, the bytes before `ends` are compared with what they are now.
  void watch(const std::vector<u64>& ends);

 private:
  using stamp = std::array<std::int64_t, 3>;

  [[nodiscard]] stamp current_stamp() const;
  [[nodiscard]] std::string samples() const;
  void expect_unchanged() const;
  void keep(int descriptor);
  void spill(int stream, u64 needed, u64 memory);
  [[nodiscard]] u64 read_at(u64 offset, std::span<char> out) const;

  owned_descriptor descriptor_;
  std::string buffer_;
  u64 buffer_offset_ = 0;
  u64 origin_ = 0;
  u64 size_ = 0;
  u64 held_ = 0;
  u64 last_end_ = 0;
  u64 run_ = 0;  // How many bytes in a row have been read in order.
  std::vector<u64> watched_;
  std::string old_samples_;
  mutable std::mutex stamp_mutex_;
  mutable stamp stamp_{};  // When the samples last were the old ones.
};

}  // namespace lzend::detail
