#pragma once

#include "base/page_array.hpp"
#include "parse/fingerprint.hpp"

namespace lzend::detail {

/// The part of the input that a parser can still see, with the fingerprint of any stretch of it in
/// constant time. Positions count from the start of the stream.
class text_window {
 public:
  /// This many bytes before `begin()` and after `end()` can be read. Their values mean nothing.
  static constexpr u64 margin = 128;

  /// What a window with room for `capacity` bytes takes.
  static constexpr u64 cost(u64 capacity) { return capacity + capacity / 4; }

  text_window(memory_account& account, const fingerprint& prints)
      : prints_(prints), bytes_(account), marks_(account) {}

  [[nodiscard]] u64 begin() const { return begin_; }
  [[nodiscard]] u64 end() const { return end_; }
  [[nodiscard]] u64 room() const { return capacity_ - (end_ - begin_); }
  [[nodiscard]] u64 memory() const { return bytes_.capacity() + marks_.capacity() * sizeof(u64); }
  [[nodiscard]] const fingerprint& prints() const { return prints_; }

  [[nodiscard]] const u8* at(u64 position) const {
    return bytes_.data() + margin + (position - begin_);
  }
  [[nodiscard]] std::string_view text(u64 from, u64 to) const {
    return as_text(at(from), to - from);
  }
  [[nodiscard]] u64 prefix(u64 position) const {
    return prints_.extend(marks_[(position - begin_) / block], at(position), position % block);
  }
  [[nodiscard]] u64 hash(u64 from, u64 to) const {
    return prints_.between(prefix(from), prefix(to), to - from);
  }

  /// Makes room for at least `capacity` bytes from any position on.
  void reserve(u64 capacity);
  /// The bytes must fit into `room()`.
  void append(std::string_view bytes);
  void drop_before(u64 position);

  /// Makes the window start at `position`, or a little before, and returns the space up to the old
  /// start. The caller fills it, and calls `rehash`.
  std::span<u8> extend_back(u64 position);
  /// Computes all prefix values anew. Earlier ones cannot be combined with them.
  void rehash() { mark_from(0); }

 private:
  static constexpr u64 block = fingerprint::block_size;

  void mark_from(u64 first_block);

  const fingerprint& prints_;
  page_array<u8> bytes_;
  page_array<u64> marks_;  // The prefix value at the start of each block.
  u64 capacity_ = 0;
  u64 begin_ = 0;  // A multiple of the block size.
  u64 end_ = 0;
};

}  // namespace lzend::detail
