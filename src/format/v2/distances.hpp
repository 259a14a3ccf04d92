#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "base/bits.hpp"

namespace lzend::detail {

/// The list of recent distances of lzend(5), which names each distance by a code of one byte and
/// maybe a number.
class distance_list {
 public:
  /// Codes below this are places in the list.
  static constexpr u64 size = 224;
  /// The next ones are its first places again, with a difference as the number.
  static constexpr u64 bases = 31;
  /// This one has the distance as its number.
  static constexpr u8 fresh = size + bases;

  static bool has_number(u8 code) { return code >= size; }

  /// Appends the number, if there is one.
  u8 encode(u64 distance, std::vector<u64>& numbers) {
    const auto place =
        static_cast<u64>(std::find(list_.begin(), list_.end(), distance) - list_.begin());
    u8 code = static_cast<u8>(place);
    if (place == size) {
      // Even a long difference pays, as it tends to recur: it may be the size of a version.
      u64 least = distance;
      code = fresh;
      for (u64 base = 0; base < bases; ++base) {
        const u64 difference = signed_difference(distance, list_[base]);
        if (difference < (code == fresh ? least : least - least / 2)) {
          least = difference;
          code = static_cast<u8>(size + base);
        }
      }
      numbers.push_back(code == fresh ? distance : least);
    }
    move_to_front(code, distance);
    return code;
  }

  /// A wrong number gives a distance that no frame has.
  u64 decode(u8 code, u64 number) {
    u64 distance = code == fresh ? number : list_[code % size];
    if (has_number(code) && code != fresh) {
      distance += number % 2 == 0 ? number / 2 : 0 - (number + 1) / 2;
    }
    move_to_front(code, distance);
    return distance;
  }

 private:
  static u64 signed_difference(u64 distance, u64 base) {
    return distance >= base ? 2 * (distance - base) : 2 * (base - distance) - 1;
  }

  void move_to_front(u8 code, u64 distance) {
    // Most codes are small, and then this takes no branch.
    constexpr u64 few = 4;
    if (code <= few) {
      for (u64 i = few; i != 0; --i) list_[i] = list_[i - static_cast<u64>(i <= code)];
    } else {
      const u64 dropped = std::min<u64>(code, size - 1);
      std::copy_backward(list_.begin(), list_.begin() + dropped, list_.begin() + dropped + 1);
    }
    list_[0] = distance;
  }

  std::array<u64, size> list_{};
};

}  // namespace lzend::detail
