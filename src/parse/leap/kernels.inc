// The kernels of kernels.hpp, written once for any number of lanes. The including file provides
// the functions of hashes.inc, and:
//
//   LZEND_KERNEL     the attributes that select the instruction set
//   lanes            u64, or a vector of lane_count of them
//   lane_numbers()   0, 1, 2 ...
//   words_at(text)   the word at each of lane_count consecutive positions
//   multiply_halves(a, b)   the products of the low halves
//   add_halves(a, b) the sums of both halves, with no carry between them
//   passing(w, bits) a bit for each lane that has all its `bits` in `w`
//   gather(words, indices)

LZEND_KERNEL inline lanes load(const u64* values) {
  lanes result;
  std::memcpy(&result, values, sizeof result);
  return result;
}

LZEND_KERNEL inline void store(u64* values, lanes source) {
  std::memcpy(values, &source, sizeof source);
}

/// A context whose length is no multiple of a word keeps this part of its farthest one.
constexpr u64 near_half = ~low_half;
/// The most bytes before a context that add a bit each.
constexpr u64 refined_bytes = length_group - 1;

/// The sum of a context's length and its words' terms, for the ends from `end` on.
LZEND_KERNEL inline lanes context_sum(const u8* end, u64 context) {
  lanes sum = all(context * golden);
#pragma GCC unroll 8
  for (u64 number = 0; number < end_contexts.back() / word_bytes; ++number) {
    if (number * word_bytes >= context) break;
    const lanes word = words_at(end - (number + 1) * word_bytes);
    sum += context_term((number + 1) * word_bytes > context ? word & near_half : word, number);
  }
  return sum;
}

/// One bit for each of the last `count` bytes in the low half of `before`, chosen by the bytes from
/// that one on.
LZEND_KERNEL inline lanes refinement(lanes before, lanes count) {
  constexpr u64 length_salt = 77;  // Tells apart strings of zeros.
  lanes bits{};
  for (u64 length = 1; length <= refined_bytes; ++length) {
    const lanes bytes = (before & low_half) >> (half_bits - 8 * length);
    const lanes hash = multiply_halves(bytes + length * length_salt, all(low_multiplier));
    const lanes wanted = (count + length_group - length) / length_group;  // 1 if length <= count.
    bits |= wanted << (hash >> (half_bits - place_bits) & last_place);
  }
  return bits;
}

/// The refinement is rotated by the key, so that contexts in one word use different bits for it.
template <u64 Count>
LZEND_KERNEL inline void put_probe(filter_view filter, lanes sum, lanes refined,
                                   probe_list<Count>& out, u64 index) {
  constexpr u64 weak_bits = 4;  // The lowest of a product depend on too few of its factors'.
  const lanes key = sum_key(sum);
  const lanes turn = key >> weak_bits & last_place;
  store(&out.word[index], bloom_word(key, filter.size));
  store(&out.bits[index], bloom_bits(key) | refined << turn | refined >> 1 >> (turn ^ last_place));
}

template <u64 Count>
LZEND_KERNEL inline void fetch_words(filter_view filter, const probe_list<Count>& probes,
                                     u64 count) {
  asm volatile("" ::: "memory");  // Reloading an index is quicker than taking it out of a vector.
#pragma GCC unroll 4
  for (u64 i = 0; i < count; ++i) prefetch(filter.words + probes.word[i]);
}

// The contexts of one end share their nearer words, so each sum builds on the last.
LZEND_KERNEL void aim_contexts(filter_view filter, const u8* text, u64 count, context_probes& out) {
  std::array<u64, end_contexts.size()> sums;
  std::array<u64, end_contexts.size()> before;
  std::array<u64, end_contexts.size()> counts;
  u64 whole_words = 0;
#pragma GCC unroll 12
  for (u64 i = 0; i < end_contexts.size(); ++i) {
    const u64 context = end_contexts[i];
    const u64 number = (context - 1) / word_bytes;
    const u64 word = load_word(text - (number + 1) * word_bytes);
    const bool whole = context % word_bytes == 0;
    const u64 term = one_lane::context_term(whole ? word : word & near_half, number);
    sums[i] = context * golden + whole_words + term;
    if (whole) whole_words += term;
    before[i] = context < exact_context ? load_word(text - context - length_group) : 0;
    counts[i] = context < exact_context ? refined_bytes : 0;
  }
#pragma GCC unroll 12
  for (u64 i = 0; i < end_contexts.size(); i += lane_count) {
    put_probe(filter, load(&sums[i]), refinement(load(&before[i]), load(&counts[i])), out, i);
  }
  fetch_words(filter, out, count);
}

/// The longest of `end_contexts` within a multiple of `length_group`, and within `longest`.
constexpr u64 context_for(u64 length, u64 longest) {
  return length <= exact_context ? length : std::min(length / word_bytes * word_bytes, longest);
}

[[gnu::always_inline]] LZEND_KERNEL inline void aim_groups(filter_view filter, const u8* start,
                                                           u64 length, u64 count, u64 longest,
                                                           end_probes& out) {
  for (u64 lane = 0; lane < length_group; lane += lane_count) {
    const lanes refined = refinement(words_at(start + lane - length_group), lane_numbers() + lane);
#pragma GCC unroll 10
    for (u64 i = 0; i < count; i += length_group) {
      const u64 context = context_for(length + i, longest);
      put_probe(filter, context_sum(start + length + i + lane, context),
                context < exact_context ? refined : lanes{}, out, i + lane);
    }
  }
  fetch_words(filter, out, count);
}

LZEND_KERNEL void aim_ends(filter_view filter, const u8* start, u64 length, u64 count, u64 longest,
                           end_probes& out) {
  // Every phrase makes the first call, so it gets a copy with all lengths known.
  if (length == length_group && count == first_lengths) {
    aim_groups(filter, start, length_group, first_lengths, longest, out);
  } else {
    aim_groups(filter, start, length, count, longest, out);
  }
}

LZEND_KERNEL u64 test_ends(filter_view filter, const end_probes& probes, u64 count) {
  u64 passed = 0;
  for (u64 i = 0; i < count; i += lane_count) {
    passed |= passing(gather(filter.words, &probes.word[i]), load(&probes.bits[i])) << i;
  }
  return passed;
}

/// For each place in a word, the sum of the bytes there, over the words in `width` bytes.
LZEND_KERNEL inline void sum_columns(const u8* text, u64 width, u64* columns) {
  constexpr u64 even_bytes = 0x00FF00FF00FF00FF;
  constexpr u64 longest_stretch = 256 * word_bytes;  // Its sums fit into 16 bits.
  for (u64 at = 0; at < width;) {
    const u64 stop = std::min(at + longest_stretch, width);
    std::array<lanes, 2> wide{};
    for (; at + sizeof(lanes) <= stop; at += sizeof(lanes)) {
      lanes words;
      std::memcpy(&words, text + at, sizeof words);
      wide[0] += words & even_bytes;
      wide[1] += words >> 8 & even_bytes;
    }
    for (u64 odd = 0; odd < 2; ++odd) {
      std::array<u64, lane_count> parts;
      store(parts.data(), wide[odd]);
      u64 sum = 0;
      for (const u64 part : parts) sum += part;
      for (u64 i = at; i < stop; i += word_bytes)
        sum += load_word(text + i) >> 8 * odd & even_bytes;
#pragma GCC unroll 4
      for (u64 i = 0; i < word_bytes; i += 2) columns[i + odd] += sum >> 8 * i & 0xFFFF;
    }
    at = stop;
  }
}

// The eight sums have the same bytes in other places, but for a few at the edges.
LZEND_KERNEL void sum_words(const u8* text, u64 width, scan_sums& sums) {
  std::array<u64, 2 * word_bytes> columns{};
  sum_columns(text, width, columns.data());
  u64 sum = 0;
#pragma GCC unroll 8
  for (u64 i = 0; i < word_bytes; ++i) {
    columns[word_bytes + i] = columns[i] - text[i] + text[width + i];
  }
#pragma GCC unroll 16
  for (u64 i = columns.size(); i-- > 0;) {
    sum = (sum << 8) + columns[i];
    if (i < sums.size()) sums[i] = sum;
  }
}

LZEND_KERNEL u64 scan(filter_view filter, const u8* text, u64 width, u64 count, scan_sums& sums,
                      scan_hits& hits) {
  probe_list<scan_batch> probes;
  for (u64 lane = 0; lane < sums.size(); lane += lane_count) {
    lanes sum = load(&sums[lane]);
    for (u64 at = lane; at < count + lane; at += word_bytes) {
      const lanes key = listed_key(sum_key(sum));
      store(&probes.word[at], bloom_word(key, filter.size));
      store(&probes.bits[at], bloom_bits(key));
      sum += words_at(text + at + width) - words_at(text + at);
    }
    store(&sums[lane], sum);
  }
  u64 found = 0;
  for (u64 at = 0; at < count; at += word_bytes) {
#pragma GCC unroll 8
    for (u64 i = at; i < at + word_bytes; ++i) {
      if ((~filter.words[probes.word[i]] & probes.bits[i]) == 0) [[unlikely]] {
        hits[found++] = static_cast<u16>(i);
      }
    }
  }
  return found;
}

LZEND_KERNEL void sample_sums(const u8* text, u64 width, u64 count, const scan_sums& first,
                              sum_sample& out) {
  constexpr u64 picking_bits = 0xF0000000;
  constexpr u64 vectors = word_bytes / lane_count;
  std::array<lanes, vectors> sums;
  for (u64 i = 0; i < vectors; ++i) sums[i] = load(&first[i * lane_count]);
  u64 found = 0;
  for (u64 block = 0; block < count; block += 64) {
    u64 picked = 0;
    for (u64 at = block; at < std::min(count, block + 64); at += word_bytes) {
      u64 own = 0;
#pragma GCC unroll 8
      for (u64 i = 0; i < vectors; ++i) {
        const u64 lane = i * lane_count;
        store(&out.sum[at + lane], sums[i]);
        const lanes hash = multiply_halves(sums[i] + (sums[i] >> half_bits), all(low_multiplier));
        own |= passing(hash, all(picking_bits)) << lane;
        sums[i] += words_at(text + at + lane + width) - words_at(text + at + lane);
      }
      picked |= own << (at - block);
    }
    // Writing a fixed number, whether they are there or not, spares a branch that is hard to guess.
    u16* next = &out.picked[found];
    found += static_cast<u64>(std::popcount(picked));
    do {
#pragma GCC unroll 8
      for (u64 i = 0; i < sum_sample::picks_at_once; ++i, picked &= picked - 1) {
        *next++ = static_cast<u16>(block + static_cast<u64>(std::countr_zero(picked)));
      }
    } while (picked != 0);
  }
  out.picked[found] = 2 * sum_sample::most_positions;
}

constexpr kernels these_kernels = {aim_contexts, aim_ends, test_ends, sum_words, scan, sample_sums};
