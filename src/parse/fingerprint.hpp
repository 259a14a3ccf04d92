#pragma once

#include <array>
#include <span>

#include "base/bits.hpp"

namespace lzend::detail {

/// Karp-Rabin fingerprints in their original form: the bytes are the digits of a number, taken
/// modulo a prime that is drawn at random. As the base is 1/256, eight bytes are one digit and cost
/// one multiplication. Two different strings of n bytes collide with probability below n / 2^56.
///
/// A *prefix* value stands for all bytes up to some point. It is not fully reduced, so only the
/// results of `between` can be compared.
class fingerprint {
 public:
  static constexpr u64 block_size = 32;
  static constexpr unsigned full_strength = 61;

  /// Draws a prime of `bits` bits, from 2 to 61.
  explicit fingerprint(unsigned bits = full_strength);

  /// Extends a prefix by the `count` bytes before `end`, fewer than `block_size`. Reads a block.
  [[nodiscard]] u64 extend(u64 prefix, const u8* end, u64 count) const {
    const auto word = [&](u64 at) {
      return load_word(end - block_size + at) & load_word(&last_bytes[count + at]);
    };
    return absorb(u128{prefix} * steps_[count], word(0), word(8), word(16), word(24));
  }

  [[nodiscard]] u64 extend_by_block(u64 prefix, const u8* block) const {
    return absorb(u128{prefix} * steps_[block_size], load_word(block), load_word(block + 8),
                  load_word(block + 16), load_word(block + 24));
  }

  /// The fingerprint of the `length` bytes between two prefixes.
  [[nodiscard]] u64 between(u64 shorter, u64 longer, u64 length) const {
    u64 factor = negated_powers_[length % digit_values];
    for (u64 digit = 0; (length /= digit_values) != 0; ++digit) {
      factor = reduce(u128{factor} * powers_[digit][length % digit_values]);
    }
    return reduce(u128{shorter} * factor + longer);
  }

  /// What `between` gives for these bytes.
  [[nodiscard]] u64 of(std::span<const u8> bytes) const;

 private:
  /// Powers are tabulated by digits of the exponent, in this radix.
  static constexpr u64 digit_values = 256;

  /// At offset n, a mask that keeps the last n bytes of a block.
  static constexpr auto last_bytes = [] {
    std::array<u8, 2 * block_size> mask{};
    for (u64 i = block_size; i < mask.size(); ++i) mask[i] = 0xFF;
    return mask;
  }();

  /// Montgomery's reduction: a number congruent to x / 2^64, at most `prime_` above x >> 64.
  [[nodiscard]] u64 reduce_partly(u128 x) const {
    return static_cast<u64>(x >> 64) + prime_ -
           multiply_high(static_cast<u64>(x) * inverse_, prime_);
  }
  /// The least such number, if x >> 64 is below the prime.
  [[nodiscard]] u64 reduce(u128 x) const {
    const u64 partly = reduce_partly(x);
    return partly >= prime_ ? partly - prime_ : partly;
  }
  [[nodiscard]] u64 absorb(u128 sum, u64 first, u64 second, u64 third, u64 fourth) const {
    return reduce_partly(sum + (u128{first} * steps_[32] + u128{second} * steps_[24] +
                                u128{third} * steps_[16] + fourth));
  }

  u64 prime_;
  u64 inverse_;                                          // of the prime, modulo 2^64
  std::array<u64, block_size + 1> steps_{};              // base^i * 2^64
  std::array<u64, digit_values> negated_powers_;         // -base^i
  std::array<std::array<u64, digit_values>, 5> powers_;  // base^(i * 256^(digit + 1)) * 2^64
};

}  // namespace lzend::detail
