#pragma once

#include "expand/frame_cache.hpp"

namespace lzend::detail {

/// Spells text as `walk_sequences` does, for a frame that has outgrown memory.
class cached_walk {
 public:
  explicit cached_walk(frame_cache& cache) : cache_(cache) {}

  [[nodiscard]] frame_cache& cache() const { return cache_; }

  /// Calls `on_bytes(bytes, count)` for the pieces of [from, until), with null for those that are
  /// missing, or `on_recent(position, count)` for what lies at or after `recent_from`. It stops
  /// when one of them returns false. Calls with the same `thread` tend to go on where the last has
  /// ended.
  template <class OnBytes, class OnRecent>
  void visit(u64 from, u64 until, u64 thread, u64 recent_from, OnBytes on_bytes,
             OnRecent on_recent) {
    u64& hint = hints_[thread * golden >> (64 - hint_bits)];
    while (from < std::min(until, recent_from)) {
      found_sequence here{};
      if (!cache_.find(from, hint, here)) return static_cast<void>(on_bytes(nullptr, until - from));
      hint = here.place;
      const u64 end = std::min(until, here.end);
      if (!spell(here, std::exchange(from, end), end, on_bytes)) return;
      if (from < until) ++hint;
    }
    if (from < until) on_recent(from, until - from);
  }

 private:
  static constexpr u64 hint_bits = 8;

  /// What follows a copy that is being spelled: some literals, and then the text [from, until).
  struct waiting {
    u64 literal;
    u64 literals;
    u64 from;
    u64 until;
    u64 hint;
  };

  template <class OnBytes>
  bool pass_literals(u64 number, u64 count, OnBytes& on_bytes) {
    for (u64 size = 0; count != 0; number += size, count -= size) {
      const std::span<const u8> bytes = cache_.literals(number, count);
      size = bytes.empty() ? count : bytes.size();
      if (!on_bytes(bytes.data(), size)) return false;
    }
    return true;
  }

  /// [from, until) lies in `here`, which was found last.
  template <class OnBytes>
  bool spell(found_sequence here, u64 from, u64 until, OnBytes& on_bytes) {
    stack_.clear();
    for (bool is_found = true;; is_found = cache_.find(from, here.place, here)) {
      while (is_found && from < here.literals_start) {
        if (until > here.literals_start) {
          stack_.push_back({here.literal, std::min(until, here.end) - here.literals_start, here.end,
                            until, here.place + 1});
        }
        from -= here.distance;
        until = std::min(until, here.literals_start) - here.distance;
        is_found = cache_.find_source(from, here);
      }
      waiting next{0, 0, until, until, 0};
      if (is_found) {
        next = {here.literal + (from - here.literals_start), std::min(until, here.end) - from,
                here.end, until, here.place + 1};
      } else if (!on_bytes(nullptr, until - from)) {
        return false;
      }
      for (;; stack_.pop_back()) {
        if (!pass_literals(next.literal, next.literals, on_bytes)) return false;
        if (next.from < next.until) break;
        if (stack_.empty()) return true;
        next = stack_.back();
      }
      from = next.from;
      until = next.until;
      here.place = next.hint;
    }
  }

  frame_cache& cache_;
  std::vector<waiting> stack_;
  std::array<u64, bit(hint_bits)> hints_{};
};

}  // namespace lzend::detail
