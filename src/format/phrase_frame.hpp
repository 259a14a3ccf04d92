// What the formats that list a frame's phrases one by one have in common.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "expand/frame_phrase.hpp"
#include "format/fields.hpp"

namespace lzend::detail {

/// A range read decodes a whole group for each phrase that it needs. Smaller groups would be
/// quicker there, and spend more of the archive on checksums.
inline constexpr u64 group_phrases = 256;

/// Up to `group_phrases` phrases of a frame.
struct phrase_group {
  std::array<frame_phrase, group_phrases> phrases;
  u64 count = 0;
  u64 offset = 0;  // In the file, for messages.

  [[nodiscard]] std::span<const frame_phrase> all() const { return {phrases.data(), count}; }
  /// Appends to `store` up to the first phrase that is impossible there, and then throws.
  template <class Store>
  void append_to(Store& store) const {
    if (store.append_checked(all()) != count) refuse();
  }
  [[noreturn]] void refuse() const {
    throw_damaged("a phrase copies more than there is, among those", offset);
  }
};

/// What the end of a frame says in version 1. The limits and the formula are those of lzend(5): a
/// decoder's tables must fit them, and cannot change them.
struct frame_totals {
  static constexpr u64 most_phrases = bit(30) - 1;
  static constexpr u64 most_text = bit(44) - 1;
  static constexpr u64 memory_a_phrase = 16;
  static constexpr u64 most_memory_from_lengths = bit(34) - 1;

  static constexpr u64 memory_for(u64 length) {
    return memory_a_phrase + std::min<u64>(length, 64);
  }

  u64 phrases = 0;
  u64 text_size = 0;
  u64 memory = 0;

  /// Whether the frame can take one more phrase of this length.
  [[nodiscard]] bool has_room(u64 length) const {
    return phrases < most_phrases && length <= most_text - text_size &&
           memory + memory_for(length) - (phrases + 1) * memory_a_phrase <=
               most_memory_from_lengths;
  }
  void count(u64 length) {
    ++phrases;
    text_size += length;
    memory += memory_for(length);
  }
  bool operator==(const frame_totals&) const = default;
};

}  // namespace lzend::detail
