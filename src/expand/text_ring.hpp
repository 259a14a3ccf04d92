#pragma once

#include <utility>

#include "base/page_array.hpp"

namespace lzend::detail {

/// The newest bytes of a text. Its first `margin` bytes are repeated behind its last, so that this
/// many lie in a row from any position on.
class text_ring {
 public:
  static constexpr u64 margin = 4 * kibibyte;

  /// A ring beyond the first size leaves the processor's cache, and must earn that.
  static constexpr u64 usual_size = 16 * mebibyte;
  static constexpr u64 widest = 128 * mebibyte;

  /// `size` is a power of two, and at least `margin`. The text has `end` bytes already.
  explicit text_ring(u64 size, u64 end = 0)
      : size_(size), origin_(end), oldest_(end), end_(end), counted_from_(end) {}

  [[nodiscard]] u64 size() const { return size_; }
  [[nodiscard]] u64 end() const { return end_; }
  /// The oldest position that it holds, once `more` bytes have been added.
  [[nodiscard]] u64 start(u64 more = 0) const {
    return std::max(oldest_ + size_, end_ + more) - size_;
  }

  [[nodiscard]] const u8* at(u64 position) const { return &bytes_[place_of(position)]; }
  /// How many bytes lie in a row from `at(position)` on.
  [[nodiscard]] u64 reach(u64 position) const { return size_ + margin - place_of(position); }

  /// Calls `take(bytes, count)` for the parts of a stretch, until that returns false.
  template <class Take>
  bool visit(u64 position, u64 count, Take take) const {  // NOLINT(modernize-use-nodiscard)
    const u64 first = std::min(count, reach(position));
    return take(at(position), first) &&
           (first == count || take(at(position + first), count - first));
  }

  void warm_pages(stage_clock& clock) { bytes_.warm_pages(clock); }

  /// Comes before `count` bytes are added. A short text never takes the ring's whole size.
  void reserve(u64 count) {
    bytes_.fit(std::min(std::bit_ceil(end_ - origin_ + count), size_) + margin);
  }

  /// `bytes` may lie in the ring, from `start(count)` on.
  void add(const u8* bytes, u64 count) {
    const u64 place = place_of(end_);
    if (place >= margin && place + count <= size_) {
      copy_bytes(&bytes_[place], bytes, count);
      end_ += count;
    } else {
      add_at_seam(bytes, count);
    }
  }

  /// Notes that the text at `position` had left the ring, and was spelled from so many pieces
  /// instead. It counts only if the widest ring would still have held it.
  void note_miss(u64 position, u64 pieces) { missed_ += end_ - position <= widest ? pieces : 0; }
  /// Whether those misses have cost more than a ring of twice the size would. It judges once each
  /// time that the ring has filled anew, and says no in between.
  bool is_too_narrow() {
    if (end_ - counted_from_ < size_) return false;
    const u64 bytes = end_ - std::exchange(counted_from_, end_);
    return std::exchange(missed_, 0) * bytes_a_piece > bytes && size_ < widest;
  }

  /// Doubles a ring that is full, and keeps its content.
  void widen() {
    const u64 newest = place_of(end_);
    bytes_.grow(2 * size_ + margin);
    std::memcpy(&bytes_[size_], bytes_.data(), newest);
    oldest_ = end_ - size_;
    origin_ = oldest_ - newest;
    size_ *= 2;
  }

 private:
  /// How many bytes can pass through a ring outside the processor's cache in the extra time that
  /// spelling one missed piece takes. It is an estimate, which trades memory for time: a higher one
  /// widens the ring sooner. With 512, the benchmark's typescript is quicker, and esbuild slower.
  static constexpr u64 bytes_a_piece = 128;

  [[nodiscard]] u64 place_of(u64 position) const { return (position - origin_) & (size_ - 1); }

  void add_at_seam(const u8* bytes, u64 count) {
    while (count != 0) {
      const u64 place = place_of(end_);
      const u64 part = std::min(count, size_ - place);
      copy_bytes(&bytes_[place], bytes, part);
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
  u64 origin_;  // A position that has its place at the start.
  u64 oldest_;
  u64 end_;
  u64 counted_from_;
  u64 missed_ = 0;
};

}  // namespace lzend::detail
