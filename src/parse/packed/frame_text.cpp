#include "parse/packed/frame_text.hpp"

namespace lzend::detail {

/// `take` gets null for bytes that are missing.
template <class Take>
void frame_text::visit(u64 from, u64 count, u64 distance, Take take) {
  const u64 recent = ring_.start();
  const auto take_recent = [&](u64 position, u64 size) {
    return ring_.visit(position, size, take);
  };
  if (cached_) return cached_->visit(from, from + count, distance, recent, take, take_recent);
  walk_sequences(
      store_, {from, from + count, from < recent ? store_.locate_at(distance, from) : 0}, recent,
      stack_,
      [&](u64 literal, u64 size) {
        ring_.note_miss(from, 1);
        return take(store_.literals() + literal, size);
      },
      take_recent);
}

u64 frame_text::equal_after(u64 position, u64 distance, u64 most) {
  if (most == 0) return 0;
  u64 done = 0;
  allow_fetches(0);
  visit(position - distance, most, distance, [&](const u8* earlier, u64 count) {
    if (earlier == nullptr) return false;
    return ring_.visit(position + done, count, [&](const u8* own, u64 size) {
      const u64 equal = loops_.equal_after(own, earlier, size);
      earlier += size;
      allow_fetches(done += equal);
      return equal == size;
    });
  });
  return done;
}

// Most searches end early, so the steps start short.
u64 frame_text::equal_before(u64 position, u64 distance, u64 most) {
  u64 done = 0;
  for (u64 step = 64; done < most; step = std::min(4 * step, text_ring::margin)) {
    const u64 size = std::min(step, most - done);
    const u64 from = position - done - size;
    const u8* own = ring_.at(from);
    allow_fetches(done);
    const u64 equal = loops_.equal_before(own + size, spell(from, distance, size) + size, size);
    done += equal;
    if (equal < size) break;
  }
  return done;
}

const u8* frame_text::spell(u64 position, u64 distance, u64 count) {
  const u64 from = position - distance;
  if (from >= ring_.start()) return ring_.at(from);
  const u8* whole = spelled_.data();
  u64 done = 0;
  visit(from, count, distance, [&](const u8* part, u64 size) {
    if (part == nullptr) {
      for (u64 i = done; i < done + size; ++i)
        spelled_[i] = static_cast<u8>(~ring_.at(position)[i]);
    } else if (size == count) {
      whole = part;
    } else {
      std::memcpy(&spelled_[done], part, size);
    }
    done += size;
    return true;
  });
  return whole;
}

}  // namespace lzend::detail
