#include "parse/fingerprint.hpp"

#include <algorithm>
#include <random>

#include "base/system.hpp"

namespace lzend::detail {
namespace {

u64 multiply(u64 a, u64 b, u64 modulus) { return static_cast<u64>(u128{a} * b % modulus); }

u64 power(u64 base, u64 exponent, u64 modulus) {
  u64 result = 1;
  for (; exponent != 0; exponent /= 2, base = multiply(base, base, modulus)) {
    if (exponent % 2 != 0) result = multiply(result, base, modulus);
  }
  return result;
}

// Miller and Rabin's test. With the first twelve primes as witnesses it is exact for 64 bits.
bool is_prime(u64 number) {
  constexpr std::array<u64, 12> witnesses = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37};
  for (const u64 small : witnesses) {
    if (number % small == 0) return number == small;
  }
  const int twos = std::countr_zero(number - 1);
  return std::all_of(witnesses.begin(), witnesses.end(), [&](u64 witness) {
    u64 x = power(witness, (number - 1) >> twos, number);
    if (x == 1) return true;
    for (int i = 1; i < twos && x != number - 1; ++i) x = multiply(x, x, number);
    return x == number - 1;
  });
}

u64 random_prime(unsigned bits) {
  std::mt19937_64 random(random_word());
  for (;;) {
    const u64 candidate = random() >> (64 - bits) | bit(bits - 1) | 1;
    if (is_prime(candidate)) return candidate;
  }
}

// Newton's iteration doubles the number of right bits, and an odd number starts with three.
u64 inverse_modulo_word(u64 odd) {
  u64 inverse = odd;
  for (int i = 0; i < 5; ++i) inverse *= 2 - odd * inverse;
  return inverse;
}

}  // namespace

fingerprint::fingerprint(unsigned bits)
    : prime_(random_prime(bits)), inverse_(inverse_modulo_word(prime_)) {
  const auto one = static_cast<u64>((u128{1} << 64) % prime_);
  const auto tabulate = [&](std::span<u64> table, u64 first, u64 factor) {
    for (u64& entry : table) {
      entry = first;
      first = reduce(u128{first} * factor);
    }
    return first;
  };
  const u64 base = bit(56) % prime_;
  tabulate(steps_, one, base);
  tabulate(negated_powers_, prime_ - 1, base);
  u64 factor = tabulate(powers_[0], one, base);
  for (auto& table : powers_) factor = tabulate(table, one, factor);
}

u64 fingerprint::of(std::span<const u8> bytes) const {
  u64 prefix = 0;
  for (; bytes.size() >= block_size; bytes = bytes.subspan(block_size)) {
    prefix = extend_by_block(prefix, bytes.data());
  }
  std::array<u8, block_size> rest{};
  std::copy_backward(bytes.begin(), bytes.end(), rest.end());
  return reduce(extend(prefix, rest.data() + block_size, bytes.size()));
}

}  // namespace lzend::detail
