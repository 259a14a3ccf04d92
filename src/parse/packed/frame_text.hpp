#pragma once

#include <optional>
#include <span>

#include "expand/cached_walk.hpp"
#include "expand/sequence_store.hpp"
#include "expand/sequence_walk.hpp"
#include "expand/text_ring.hpp"
#include "parse/packed/kernels.hpp"

namespace lzend::detail {

/// The text of a frame as its parser sees it: sequences up to the place that has been reached, and
/// a ring with the real bytes around that place. The positions that its functions take lie in the
/// ring, and what lies `distance` before them may lie anywhere.
///
/// Once the frame has outgrown memory, older text comes through a cache. What is missing there
/// equals nothing.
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

  /// From now on, the store is only the tail of this cache.
  void read_through(frame_cache& cache) { cached_.emplace(cache); }
  /// Whether the calls that follow may fetch blocks. A comparison that has gone far always may.
  void trust(bool trusted) { is_trusted_ = trusted; }

  /// Says that the bytes `distance` before `position` may be wanted soon.
  void expect(u64 position, u64 distance) const {
    if (position >= ring_.start() + distance) prefetch(ring_.at(position - distance));
  }

  /// How many bytes from `position` on equal those `distance` before them, up to `most`.
  u64 equal_after(u64 position, u64 distance, u64 most);
  /// The same for the bytes before `position`.
  u64 equal_before(u64 position, u64 distance, u64 most);

  /// The `count` bytes that lie `distance` before `position`, up to the ring's margin. They last
  /// until the next call. Where one is missing, it differs from the byte that it is compared with.
  const u8* bytes(u64 position, u64 distance, u64 count) {
    allow_fetches(0);
    return spell(position, distance, count);
  }

  /// Follows the byte `distance` before `position` back to a literal, and calls
  /// `step(start, distance)` for each copy on the way. Returns false if it meets a sequence that is
  /// missing.
  template <class Step>
  bool trace(u64 position, u64 distance, Step step) {
    position -= distance;
    if (!cached_) {
      for (u64 at = store_.locate_at(distance, position); !store_[at].is_literal(position);) {
        const placed_sequence& own = store_[at];
        step(own.start, own.distance);
        at = store_.locate_source(own, position -= own.distance);
      }
      return true;
    }
    allow_fetches(0);
    frame_cache& cache = cached_->cache();
    found_sequence own{};
    bool is_found = cache.find(position, 0, own);
    for (; is_found && position < own.literals_start;
         is_found = cache.find_source(position -= own.distance, own)) {
      step(own.start, own.distance);
    }
    return is_found;
  }

  /// A match of this length is no chance.
  static constexpr u64 telling_length = 2 * kibibyte;

 private:
  /// For a comparison that has found so many bytes equal.
  void allow_fetches(u64 equal) {
    if (cached_) cached_->cache().allow_fetches(is_trusted_ || equal >= telling_length);
  }
  template <class Take>
  void visit(u64 from, u64 count, u64 distance, Take take);
  const u8* spell(u64 position, u64 distance, u64 count);

  sequence_store& store_;
  std::optional<cached_walk> cached_;
  bool is_trusted_ = false;
  text_ring ring_;
  const packed_kernels& loops_;
  std::vector<text_stretch> stack_;
  std::array<u8, text_ring::margin> spelled_{};
};

}  // namespace lzend::detail
