#include "format/v1/prefix_code.hpp"

#include <algorithm>
#include <queue>
#include <vector>

namespace lzend::detail::v1 {
namespace {

using code_lengths = std::array<u8, symbol_count>;

/// A byte of the description skips at most this many unused symbols.
constexpr u64 widest_skip = 15;

code_lengths huffman_lengths(const symbol_counts& counts) {
  using tree = std::pair<u64, u64>;  // Weight and root. The root breaks ties, so runs agree.
  std::priority_queue<tree, std::vector<tree>, std::greater<>> trees;
  for (u64 symbol = 0; symbol < symbol_count; ++symbol) {
    if (counts[symbol] != 0) trees.emplace(counts[symbol], symbol);
  }
  std::array<u64, 2 * symbol_count> parents{};
  for (u64 root = symbol_count; trees.size() > 1; ++root) {
    u64 weight = 0;
    for (int i = 0; i < 2; ++i, trees.pop()) {
      weight += trees.top().first;
      parents[trees.top().second] = root;
    }
    trees.emplace(weight, root);
  }
  code_lengths lengths{};
  for (u64 symbol = 0; symbol < symbol_count; ++symbol) {
    for (u64 node = parents[symbol]; node != 0; node = parents[node]) ++lengths[symbol];
    if (counts[symbol] != 0 && lengths[symbol] == 0) lengths[symbol] = 1;
  }
  return lengths;
}

// Raising the rarest counts shortens the longest codes, and leaves the frequent ones alone.
code_lengths limited_lengths(symbol_counts counts) {
  for (u64 least = 2;; least += least / 2) {
    const code_lengths lengths = huffman_lengths(counts);
    if (*std::max_element(lengths.begin(), lengths.end()) <= longest_code) return lengths;
    for (u64& count : counts) count = count == 0 ? 0 : std::max(count, least);
  }
}

// As in DEFLATE: codes count up by length and then by symbol, and are sent from their top bit down.
std::array<u16, symbol_count> canonical_codes(const code_lengths& lengths) {
  std::array<u64, longest_code + 2> next{};
  for (const u8 length : lengths) next[length + 1U] += length != 0 ? 1 : 0;
  for (u64 length = 1; length <= longest_code; ++length) {
    next[length] = 2 * (next[length] + next[length - 1]);
  }
  std::array<u16, symbol_count> codes{};
  for (u64 symbol = 0; symbol < symbol_count; ++symbol) {
    const u64 code = next[lengths[symbol]]++;
    for (u64 i = 0; i < lengths[symbol]; ++i) {
      codes[symbol] = static_cast<u16>(2 * u64{codes[symbol]} + (code >> i & 1));
    }
  }
  return codes;
}

}  // namespace

code_writer::code_writer(const symbol_counts& counts)
    : lengths_(limited_lengths(counts)), codes_(canonical_codes(lengths_)) {}

void code_writer::describe(std::string& out) const {
  std::string steps;
  u64 skipped = 0;
  for (const u8 length : lengths_) {
    if (length == 0) {
      ++skipped;
      continue;
    }
    steps.append(skipped / (widest_skip + 1), static_cast<char>(widest_skip << 4));
    steps += static_cast<char>(skipped % (widest_skip + 1) << 4 | length);
    skipped = 0;
  }
  put_number(out, steps.size());
  out += steps;
}

void code_reader::read(field_reader& fields, u64 symbols) {
  code_lengths lengths{};
  u64 symbol = 0;
  u64 used = 0;
  for (const char step : fields.bytes(fields.number())) {
    const u8 length = static_cast<u8>(step) & 15;
    symbol += static_cast<u8>(step) >> 4U;
    fields.require(symbol < symbols && length <= longest_code, "an impossible code");
    lengths[symbol++] = length;
    used += length != 0 ? bit(longest_code - length) : 0;
  }
  fields.require(used <= table_.size(), "an impossible code");
  const auto codes = canonical_codes(lengths);
  table_.fill({});
  for (symbol = 0; symbol < symbol_count; ++symbol) {
    const u8 length = lengths[symbol];
    for (u64 bits = codes[symbol]; length != 0 && bits < table_.size(); bits += bit(length)) {
      table_[bits] = {static_cast<u8>(symbol), length};
    }
  }
}

}  // namespace lzend::detail::v1
