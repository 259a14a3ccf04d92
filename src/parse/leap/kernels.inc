// The kernels of kernels.hpp, written once for any number of lanes. The including file defines, in
// the same unnamed namespace:
//
//   LZEND_KERNEL     the attributes that select the instruction set
//   lanes            u64, or a vector of lane_count of them
//   lane_numbers()   0, 1, 2 ...
//   words_at(text)   the word at each of lane_count consecutive positions
//   multiply(a, b)   the products of the low halves
//   add_halves(a, b) the sums of both halves, with no carry between them
//   passing(w, bits) a bit for each lane that has all its `bits` in `w`
//   gather(words, indices)

LZEND_KERNEL inline lanes all(u64 value) { return lanes{} + value; }

LZEND_KERNEL inline lanes load(const u64* values) {
  lanes result;
  std::memcpy(&result, values, sizeof result);
  return result;
}

LZEND_KERNEL inline void store(u64* values, lanes source) {
  std::memcpy(values, &source, sizeof source);
}

LZEND_KERNEL inline lanes keys_of(lanes sum) {
  return multiply(sum, all(low_multiplier)) + multiply(sum >> 32, all(high_multiplier));
}

LZEND_KERNEL inline lanes bits_of(lanes key) {
  const lanes one = all(1);
  return one << (key >> 32 & 63) | one << (key >> 38 & 63) | one << (key >> 44 & 63) |
         one << (key >> 50 & 63);
}

// A context is hashed as a sum over its words, counted from the end, of the product of their salted
// halves (the NH hash). A length that is no multiple of 8 drops the far half of the last word.
constexpr u64 salt(u64 word_number) { return mix(golden + word_number, golden); }
constexpr u64 near_half = ~low_half;

LZEND_KERNEL inline lanes context_sum(const u8* end, u64 context) {
  lanes sum = all(context * golden);
#pragma GCC unroll 8
  for (u64 i = 0; i < end_contexts.back() / 8; ++i) {
    if (8 * i >= context) break;
    lanes word = words_at(end - 8 * i - 8);
    if (8 * i + 4 == context) word &= near_half;
    word = add_halves(word, all(salt(i)));
    sum += multiply(word, word >> 32);
  }
  return sum;
}

// One bit for each of the last `count` bytes (up to 3) in the low half of `before`.
LZEND_KERNEL inline lanes refinement(lanes before, lanes count) {
  lanes bits{};
  for (u64 i = 1; i <= 3; ++i) {
    const lanes hash =
        multiply(((before & low_half) >> (32 - 8 * i)) + i * 77, all(low_multiplier));
    bits |= ((count + 4 - i) >> 2) << (hash >> 26 & 63);
  }
  return bits;
}

template <u64 Count>
LZEND_KERNEL inline void put_probe(filter_view filter, lanes sum, lanes refined,
                                   probe_list<Count>& out, u64 index) {
  const lanes key = keys_of(sum);
  const lanes turn = key >> 4 & 63;
  store(&out.word[index], multiply(key, all(filter.size)) >> 32);
  store(&out.bits[index], bits_of(key) | refined << turn | refined >> 1 >> (turn ^ 63));
}

template <u64 Count>
LZEND_KERNEL inline void fetch_words(filter_view filter, const probe_list<Count>& probes,
                                     u64 count) {
  asm volatile("" ::: "memory");  // Reloading an index is quicker than taking it out of a vector.
#pragma GCC unroll 4
  for (u64 i = 0; i < count; ++i) prefetch(filter.words + probes.word[i]);
}

LZEND_KERNEL void aim_contexts(filter_view filter, const u8* text, context_probes& out) {
  std::array<u64, end_contexts.size()> sums;
  std::array<u64, end_contexts.size()> before;
  std::array<u64, end_contexts.size()> counts;
  const auto product = [](u64 word, u64 number) {
    return ((word + salt(number)) & low_half) * (((word >> 32) + (salt(number) >> 32)) & low_half);
  };
  u64 whole_words = 0;
#pragma GCC unroll 12
  for (u64 i = 0; i < end_contexts.size(); ++i) {
    const u64 context = end_contexts[i];
    const u64 number = (context - 1) / 8;
    const u64 word = load_word(text - 8 * number - 8);
    sums[i] = whole_words + context * golden;
    if (context % 8 != 0) {
      sums[i] += product(word & near_half, number);
    } else {
      sums[i] += product(word, number);
      whole_words += product(word, number);
    }
    before[i] = context < exact_context ? load_word(text - context - 4) : 0;
    counts[i] = context < exact_context ? 3 : 0;
  }
#pragma GCC unroll 12
  for (u64 i = 0; i < end_contexts.size(); i += lane_count) {
    put_probe(filter, load(&sums[i]), refinement(load(&before[i]), load(&counts[i])), out, i);
  }
  fetch_words(filter, out, end_contexts.size());
}

constexpr u64 context_for(u64 length) {
  return std::min(length < 32 ? length : length / 8 * 8, end_contexts.back());
}

[[gnu::always_inline]] LZEND_KERNEL inline void aim_groups(filter_view filter, const u8* start,
                                                           u64 length, u64 count, end_probes& out) {
  for (u64 lane = 0; lane < length_group; lane += lane_count) {
    const lanes refined = refinement(words_at(start + lane - 4), lane_numbers() + lane);
#pragma GCC unroll 10
    for (u64 i = 0; i < count; i += length_group) {
      const u64 context = context_for(length + i);
      put_probe(filter, context_sum(start + length + i + lane, context),
                context < exact_context ? refined : lanes{}, out, i + lane);
    }
  }
  fetch_words(filter, out, count);
}

LZEND_KERNEL void aim_ends(filter_view filter, const u8* start, u64 length, u64 count,
                           end_probes& out) {
  // Every phrase makes the first call, so it gets a copy with all lengths known.
  if (length == length_group && count == first_lengths) {
    aim_groups(filter, start, length_group, first_lengths, out);
  } else {
    aim_groups(filter, start, length, count, out);
  }
}

LZEND_KERNEL u64 test_ends(filter_view filter, const end_probes& probes, u64 count) {
  u64 passed = 0;
  for (u64 i = 0; i < count; i += lane_count) {
    passed |= passing(gather(filter.words, &probes.word[i]), load(&probes.bits[i])) << i;
  }
  return passed;
}

LZEND_KERNEL void sum_words(const u8* text, u64 width, scan_sums& sums) {
  for (u64 lane = 0; lane < sums.size(); lane += lane_count) {
    lanes sum{};
#pragma GCC unroll 4
    for (u64 at = 0; at < width; at += 8) sum += words_at(text + at + lane);
    store(&sums[lane], sum);
  }
}

LZEND_KERNEL u64 scan(filter_view filter, const u8* text, u64 width, u64 count, scan_sums& sums,
                      scan_hits& hits) {
  probe_list<scan_batch> probes;
  for (u64 lane = 0; lane < sums.size(); lane += lane_count) {
    lanes sum = load(&sums[lane]);
    for (u64 at = lane; at < count + lane; at += 8) {
      const lanes key = keys_of(sum);
      store(&probes.word[at], multiply(key, all(filter.size)) >> 32);
      store(&probes.bits[at], bits_of(key));
      sum += words_at(text + at + width) - words_at(text + at);
    }
    store(&sums[lane], sum);
  }
  u64 found = 0;
  for (u64 at = 0; at < count; at += 8) {
#pragma GCC unroll 8
    for (u64 i = at; i < at + 8; ++i) {
      if ((~filter.words[probes.word[i]] & probes.bits[i]) == 0) [[unlikely]] {
        hits[found++] = static_cast<u16>(i);
      }
    }
  }
  return found;
}

constexpr kernels these_kernels = {aim_contexts, aim_ends, test_ends, sum_words, scan};
