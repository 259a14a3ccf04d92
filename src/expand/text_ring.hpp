#pragma once

#include "base/page_array.hpp"

namespace lzend::detail {

/// The newest bytes of a text. Its first `margin` bytes are repeated behind its last, so that this
/// many lie in a row from any position on.
class text_ring {
 public:
  static constexpr u64 margin = 4 * kibibyte;

  /// `size` is a power of two, and at least `margin`. The text has `end` bytes already.
  explicit text_ring(u64 size, u64 end = 0) : size_(size), origin_(end), end_(end) {}

  [[nodiscard]] u64 size() const { return size_; }
  [[nodiscard]] u64 end() const { return end_; }
  /// The oldest position that it holds, once `more` bytes have been added.
  [[nodiscard]] u64 start(u64 more = 0) const {
    return std::max(origin_ + size_, end_ + more) - size_;
  }

  [[nodiscard]] const u8* at(u64 position) const { return &bytes_[place_of(position)]; }
  /// How many bytes lie in a row from `at(position)` on.
  [[nodiscard]] u64 reach(u64 position) const { return size_ + margin - place_of(position); }

  /// Calls `take(bytes, count)` for the parts of a stretch, until that returns false.
  template <class Take>
  bool visit(u64 position, u64 count, Take take) const {
    const u64 first = std::min(count, reach(position));
    return take(at(position), first) &&
           (first == count || take(at(position + first), count - first));
  }

  /// Comes before `count` bytes are added. A short text never takes the ring's whole size.
  void reserve(u64 count) {
    bytes_.grow(std::min(std::bit_ceil(end_ - origin_ + count), size_) + margin);
  }

  /// `bytes` may lie in the ring, from `start(count)` on.
  void add(const u8* bytes, u64 count) {
    const u64 place = place_of(end_);
    if (place >= margin && place + count <= size_) {
      std::memcpy(&bytes_[place], bytes, count);
      end_ += count;
    } else {
      add_at_seam(bytes, count);
    }
  }

 private:
  [[nodiscard]] u64 place_of(u64 position) const { return (position - origin_) & (size_ - 1); }

  void add_at_seam(const u8* bytes, u64 count) {
    while (count != 0) {
      const u64 place = place_of(end_);
      const u64 part = std::min(count, size_ - place);
      std::memcpy(&bytes_[place], bytes, part);
      if (place < margin && end_ - origin_ >= size_) {
        std::memcpy(&bytes_[size_ + place], &bytes_[place], std::min(part, margin - place));
      }
      bytes += part;
      count -= part;
      end_ += part;
    }
  }

  memory_account account_{no_budget};
  page_array<u8> bytes_{account_};
  u64 size_;
  u64 origin_;
  u64 end_;
};

}  // namespace lzend::detail
