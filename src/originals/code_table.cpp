#include "originals/code_table.hpp"

#include <vector>

#include "originals/huffman.hpp"

namespace lzend::detail::deflate {
namespace {

// The lengths are written in a code of their own, whose last three symbols stand for runs.
constexpr u32 repeat_last = 16;
constexpr u32 few_zeros = 17;
constexpr u32 many_zeros = 18;
constexpr u32 step_symbols = 19;
constexpr u32 longest_step_code = 7;
constexpr u32 fewest_steps = 4;
constexpr std::array<u8, step_symbols> step_order = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                     11, 4,  12, 3, 13, 2, 14, 1, 15};

constexpr symbol_range runs_of(u32 symbol) {
  if (symbol < repeat_last) return {1, 0};
  return symbol == many_zeros ? symbol_range{11, 7} : symbol_range{3, symbol - 14};
}

struct length_step {
  u32 symbol;
  u32 run;
};

void add_steps(std::span<const u8> lengths, std::vector<length_step>& steps) {
  for (u32 at = 0; at < lengths.size();) {
    const u32 length = lengths[at];
    u32 left = 0;
    for (; at < lengths.size() && lengths[at] == length; ++at) ++left;
    if (length != 0) {
      steps.push_back({length, 1});
      --left;
    }
    for (; left >= 3; left -= steps.back().run) {
      steps.push_back(length != 0 ? length_step{repeat_last, std::min(left, 6U)}
                      : left < 11 ? length_step{few_zeros, left}
                                  : length_step{many_zeros, std::min(left, 138U)});
    }
    steps.insert(steps.end(), left, {length, 1});
  }
}

std::span<const u8> up_to_last_code(std::span<const u8> lengths) {
  while (lengths.back() == 0) lengths = lengths.first(lengths.size() - 1);
  return lengths;
}

template <class Write>
void fill_table(code_table& table, Write write) {
  bit_writer out(table.bytes, largest_table);
  write(out);
  table.bits = out.position();
  table.bytes.resize(divide_up(table.bits, 8));
}

void write_lengths(const code_lengths& lengths, bit_writer& out) {
  const std::span<const u8> main = up_to_last_code(lengths.main);
  const std::span<const u8> distances = up_to_last_code(lengths.distances);
  std::vector<length_step> steps;
  add_steps(main, steps);
  add_steps(distances, steps);
  std::array<u32, step_symbols> counts{};
  for (const length_step& next : steps) ++counts[next.symbol];
  std::array<u8, step_symbols> own{};
  std::array<u16, step_symbols> codes{};
  choose_lengths(counts, longest_step_code, own);
  assign_codes(own, codes);
  u32 listed = step_symbols;
  while (listed > fewest_steps && own[step_order[listed - 1]] == 0) --listed;

  out.put(main.size() - end_of_block - 1, 5);
  out.put(distances.size() - 1, 5);
  out.put(listed - fewest_steps, 4);
  for (u32 i = 0; i < listed; ++i) out.put(own[step_order[i]], 3);
  for (const length_step& next : steps) {
    out.put(codes[next.symbol], own[next.symbol]);
    out.put(next.run - runs_of(next.symbol).base, runs_of(next.symbol).extra);
  }
}

bool read_lengths(bit_reader& in, code_lengths& lengths) {
  const u32 main = end_of_block + 1 + in.take(5);
  const u32 distances = 1 + in.take(5);
  const u32 listed = fewest_steps + in.take(4);
  std::array<u8, step_symbols> own{};
  for (u32 i = 0; i < listed; ++i) own[step_order[i]] = static_cast<u8>(in.take(3));
  symbol_decoder steps;
  if (!steps.set(own)) return false;
  std::array<u8, main_symbols + distance_symbols> all{};
  for (u32 done = 0; done < main + distances;) {
    const auto [symbol, size] = steps.decode(in.peek());
    if (size == 0 || (symbol == repeat_last && done == 0)) return false;
    in.skip(size);
    const u32 run = runs_of(symbol).base + in.take(runs_of(symbol).extra);
    if (run > main + distances - done) return false;
    const u32 length = symbol < repeat_last ? symbol : symbol == repeat_last ? all[done - 1] : 0;
    std::fill_n(&all[done], run, length);
    done += run;
  }
  std::copy_n(all.begin(), main, lengths.main.begin());
  std::copy_n(all.begin() + main, distances, lengths.distances.begin());
  return true;
}

}  // namespace

const code_lengths& fixed_lengths() {
  static constexpr code_lengths fixed = [] {
    code_lengths lengths;
    for (u32 symbol = 0; symbol < main_symbols; ++symbol)
      lengths.main[symbol] = symbol < 144 || symbol >= 280 ? 8 : symbol < end_of_block ? 9 : 7;
    lengths.distances.fill(5);
    return lengths;
  }();
  return fixed;
}

std::optional<code_table> read_table(bit_reader& in) {
  bit_reader again = in;
  code_table table;
  if (!read_lengths(in, table.lengths) || !in.has(0)) return std::nullopt;
  fill_table(table, [&](bit_writer& out) {
    while (const u64 count = std::min<u64>(in.position() - again.position(), 32))
      out.put(again.take(count), count);
  });
  return table;
}

code_table usual_table(std::span<const token> tokens, const u8* text) {
  // Literals and copies alternate at random, so both are counted without a branch.
  symbol_counts counts;
  for (const token next : tokens) {
    const u32 as_copy = length_symbol(next.length);
    const u32 as_literal = *text;
    ++counts.main[next.is_copy() ? as_copy : as_literal];
    counts.distances[distance_symbol(std::max<u32>(next.distance, 1))] += next.is_copy() ? 1U : 0U;
    text += next.length;
  }
  counts.main[end_of_block] = 1;
  code_table table;
  choose_lengths(counts.main, longest_code, table.lengths.main);
  choose_lengths(counts.distances, longest_code, table.lengths.distances);
  fill_table(table, [&](bit_writer& out) { write_lengths(table.lengths, out); });
  return table;
}

}  // namespace lzend::detail::deflate
