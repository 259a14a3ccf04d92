// The filters' hashes, written once for one word and for vectors of them. The including file
// defines LZEND_KERNEL, `lanes`, `multiply_halves` and `add_halves`, as for kernels.inc.

LZEND_KERNEL inline lanes all(u64 value) { return lanes{} + value; }

/// Turns a sum into a filter key, with the 32-bit products that vector units have.
LZEND_KERNEL inline lanes sum_key(lanes sum) {
  return multiply_halves(sum, all(low_multiplier)) +
         multiply_halves(sum >> half_bits, all(high_multiplier));
}

/// Turns a key into one whose low half tells all of it, so that a list of keys needs only that.
LZEND_KERNEL inline lanes from_low_half(lanes half) {
  return (half & low_half) | multiply_halves(half, all(high_multiplier)) >> 8 << half_bits;
}
LZEND_KERNEL inline lanes listed_key(lanes key) { return from_low_half(key ^ key >> half_bits); }

/// A key's low half chooses a word, and its high half four bits in it.
LZEND_KERNEL inline lanes bloom_word(lanes key, u64 words) {
  return multiply_halves(key, all(words)) >> half_bits;
}

LZEND_KERNEL inline lanes bloom_bit(lanes key, u64 number) {
  return all(1) << (key >> (half_bits + number * place_bits) & last_place);
}

LZEND_KERNEL inline lanes bloom_bits(lanes key) {
  return bloom_bit(key, 0) | bloom_bit(key, 1) | bloom_bit(key, 2) | bloom_bit(key, 3);
}

/// What a word adds to the sum of a context, if `number` words lie between it and the end: the
/// product of its salted halves, as in the NH hash.
LZEND_KERNEL inline lanes context_term(lanes word, u64 number) {
  word = add_halves(word, all(mix(golden + number, golden)));
  return multiply_halves(word, word >> half_bits);
}
