#pragma once

#include <span>

#include "expand/sequence_store.hpp"
#include "expand/sequence_walk.hpp"
#include "expand/text_ring.hpp"
#include "parse/packed/kernels.hpp"

namespace lzend::detail {

/// The text of a frame as its parser sees it: sequences up to the place that has been reached, and
/// a ring with the real bytes around that place. The positions that its functions take lie in the
/// ring, and what lies `distance` before them may lie anywhere.
class frame_text {
 public:
  /// `store` may hold text already.
  frame_text(sequence_store& store, u64 window, const packed_kernels& loops)
      : store_(store), ring_(window, store.text_size()), loops_(loops) {}

  void add_input(std::string_view bytes) {
    ring_.reserve(bytes.size());
    ring_.add(as_bytes(bytes.data()), bytes.size());
  }
  [[nodiscard]] const text_ring& ring() const { return ring_; }
  [[nodiscard]] text_ring& ring() { return ring_; }

  /// How many bytes from `position` on equal those `distance` before them, up to `most`.
  u64 equal_after(u64 position, u64 distance, u64 most);
  /// The same for the bytes before `position`.
  u64 equal_before(u64 position, u64 distance, u64 most);

  /// Any `count` bytes, up to the ring's margin. They last until the next call.
  const u8* bytes(u64 from, u64 count);

 private:
  template <class Take>
  void visit(u64 from, u64 count, Take take);

  sequence_store& store_;
  text_ring ring_;
  const packed_kernels& loops_;
  std::vector<text_stretch> stack_;
  std::array<u8, text_ring::margin> spelled_{};
};

}  // namespace lzend::detail
