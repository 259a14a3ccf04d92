#pragma once

#include <algorithm>

#include "base/bits.hpp"

namespace lzend::detail {

/// Recognises *runs*: stretches of at least tau bytes that repeat with one fixed period. For the
/// usual tau that is 24, which takes in runs of a byte and of words of 2, 3, 4, 6, 8 and 12 bytes.
///
/// All positions of a run look alike to a filter, so the leap parser deals with a run as a whole.
class periodicity {
 public:
  explicit periodicity(u64 tau) : tau_(tau), period_(3 * tau / 4) {}

  [[nodiscard]] u64 period() const { return period_; }

  [[nodiscard]] bool starts_run(const u8* text) const { return repeats(text, tau_); }

  /// Whether a run may end tau - 1 bytes after `text`.
  [[nodiscard]] bool may_be_anchor(const u8* text) const { return repeats(text, tau_ - 1); }

  /// How far the run that starts at `text` goes on, up to `most`, which is at least the period.
  [[nodiscard]] u64 length_from(const u8* text, u64 most) const {
    u64 length = period_;
    for (; length < most; length += 8) {
      if (const u64 change = load_word(text + length) ^ load_word(text + length - period_)) {
        length += static_cast<u64>(std::countr_zero(change)) / 8;
        break;
      }
    }
    return std::min(length, most);
  }

  /// How far the run at `text` reaches back before it, up to `most`.
  [[nodiscard]] u64 length_before(const u8* text, u64 most) const {
    return matching_bytes_before(text, text + period_, most);
  }

  /// The least divisor of the period with which the run at `text` repeats.
  [[nodiscard]] u64 shortest_period(const u8* text) const {
    u64 divisor = 1;
    while (period_ % divisor != 0 || std::memcmp(text, text + divisor, period_ - divisor) != 0) {
      ++divisor;
    }
    return divisor;
  }

 private:
  [[nodiscard]] bool repeats(const u8* text, u64 length) const {
    const u64 change = load_word(text) ^ load_word(text + period_);
    return static_cast<u64>(std::countr_zero(change)) >= 8 * (length - period_);
  }

  u64 tau_;
  u64 period_;
};

}  // namespace lzend::detail
