#include "originals/huffman.hpp"

namespace lzend::detail::deflate {
namespace {

using length_counts = std::array<u32, longest_code + 1>;

/// Nodes are numbered: the symbols first, and then the others as they are made.
class code_tree {
 public:
  explicit code_tree(std::span<const u32> counts) : symbols_(static_cast<u32>(counts.size())) {
    for (u32 symbol = 0; symbol < symbols_; ++symbol) {
      if (counts[symbol] != 0) add_leaf(symbol, counts[symbol]);
    }
    if (heap_size_ == 0) add_leaf(0, 1);
    if (heap_size_ == 1) add_leaf(heap_[1] < 2 ? heap_[1] + 1 : 0, 1);
    for (u32 place = heap_size_ / 2; place >= 1; --place) sink(place);
    for (u32 joined = symbols_; heap_size_ > 1; ++joined) {
      const u32 first = take_top(heap_[heap_size_--], joined);
      const u32 second = heap_[1];
      nodes_[joined] = {nodes_[first].count + nodes_[second].count,
                        std::max(nodes_[first].height, nodes_[second].height) + 1};
      take_top(joined, joined);
    }
  }

  void give_lengths(u32 longest, std::span<u8> lengths) {
    length_counts leaves{};
    int too_deep = 0;
    for (u32 i = taken_count_; i-- != 0;) {
      node& next = nodes_[taken_[i]];
      const u32 depth = nodes_[next.parent].depth + 1;
      too_deep += depth > longest ? 1 : 0;
      next.depth = std::min(depth, longest);
      if (taken_[i] >= symbols_) continue;
      ++leaves[next.depth];
      lengths[taken_[i]] = static_cast<u8>(next.depth);
    }
    if (too_deep == 0) return;
    for (; too_deep > 0; too_deep -= 2) {
      u32 depth = longest - 1;
      while (leaves[depth] == 0) --depth;
      --leaves[depth];
      leaves[depth + 1] += 2;
      --leaves[longest];
    }
    for (const u32 symbol : std::span(taken_).first(taken_count_)) {
      if (symbol >= symbols_) continue;
      while (leaves[longest] == 0) --longest;
      --leaves[longest];
      lengths[symbol] = static_cast<u8>(longest);
    }
  }

 private:
  struct node {
    u32 count = 0;
    u32 height = 0;
    u32 parent = 0;
    u32 depth = 0;
  };

  void add_leaf(u32 symbol, u32 count) {
    nodes_[symbol].count = count;
    heap_[++heap_size_] = symbol;
  }

  [[nodiscard]] bool is_at_most(u32 one, u32 other) const {
    return std::pair(nodes_[one].count, nodes_[one].height) <=
           std::pair(nodes_[other].count, nodes_[other].height);
  }

  void sink(u32 place) {
    for (u32 child = 2 * place; child <= heap_size_; place = child, child *= 2) {
      if (child < heap_size_ && is_at_most(heap_[child + 1], heap_[child])) ++child;
      if (is_at_most(heap_[place], heap_[child])) return;
      std::swap(heap_[place], heap_[child]);
    }
  }

  u32 take_top(u32 successor, u32 parent) {
    const u32 top = taken_[taken_count_++] = std::exchange(heap_[1], successor);
    nodes_[top].parent = parent;
    sink(1);
    return top;
  }

  static constexpr u32 most_nodes = 2 * main_symbols;

  u32 symbols_;
  std::array<node, most_nodes> nodes_;
  std::array<u32, main_symbols + 1> heap_{};  // From place 1 on.
  u32 heap_size_ = 0;
  std::array<u32, most_nodes> taken_{};  // In the order in which they have left the heap.
  u32 taken_count_ = 0;
};

u16 reversed(u32 code, u32 length) {
  for (const auto& [mask, width] :
       {std::pair(0x5555U, 1), {0x3333U, 2}, {0x0F0FU, 4}, {0x00FFU, 8}})
    code = (code & mask) << width | (code >> width & mask);
  return static_cast<u16>(code >> (16 - length));
}

}  // namespace

void choose_lengths(std::span<const u32> counts, u32 longest, std::span<u8> lengths) {
  std::ranges::fill(lengths, 0);
  code_tree(counts).give_lengths(longest, lengths);
}

bool assign_codes(std::span<const u8> lengths, std::span<u16> codes) {
  length_counts next{};
  for (const u8 length : lengths) ++next[length];
  u32 code = 0;
  for (u32 length = 1; length <= longest_code; ++length)
    code = 2 * (code + std::exchange(next[length], code));
  for (u64 symbol = 0; symbol < lengths.size(); ++symbol)
    codes[symbol] = reversed(next[lengths[symbol]]++, lengths[symbol]);
  return code <= bit(longest_code + 1);
}

bool symbol_decoder::set(std::span<const u8> lengths) {
  std::array<u16, main_symbols> codes{};
  if (!assign_codes(lengths, codes)) return false;
  quick_.fill({});
  counts_.fill(0);
  for (const u8 length : lengths) ++counts_[length];
  length_counts place{};
  for (u32 length = 1; length < longest_code; ++length)
    place[length + 1] = place[length] + counts_[length];
  for (u64 value = 0; value < lengths.size(); ++value) {
    const symbol own{static_cast<u16>(value), lengths[value]};
    if (own.length == 0) continue;
    sorted_[place[own.length]++] = own.value;
    if (own.length > quick_bits) continue;
    for (u64 bits = codes[value]; bits < quick_.size(); bits += bit(own.length)) quick_[bits] = own;
  }
  return true;
}

// `rank` is how far the bits so far lie behind the first code of their length.
symbol_decoder::symbol symbol_decoder::decode_long(u64 bits) const {
  u64 rank = 0;
  u64 shorter = 0;
  for (u16 length = 1; length <= longest_code; ++length, bits /= 2) {
    rank = 2 * rank + bits % 2;
    if (rank < counts_[length]) return {sorted_[shorter + rank], length};
    rank -= counts_[length];
    shorter += counts_[length];
  }
  return {};
}

}  // namespace lzend::detail::deflate
