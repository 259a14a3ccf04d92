#include <zlib.h>

#include "format/fields.hpp"
#include "originals/code_table.hpp"
#include "originals/huffman.hpp"
#include "originals/stretch.hpp"

namespace lzend::detail::deflate {
namespace {

class token_writer {
 public:
  explicit token_writer(const code_lengths& lengths) {
    by_symbol<u16> codes;
    is_sound_ =
        assign_codes(lengths.main, codes.main) && assign_codes(lengths.distances, codes.distances);
    for (u32 symbol = 0; symbol <= end_of_block; ++symbol)
      main_[symbol] = {codes.main[symbol], lengths.main[symbol]};
    for (u32 length = shortest_copy; length <= longest_copy; ++length) {
      const u32 symbol = length_symbol(length);
      const auto [base, extra] = lengths_of(symbol);
      main_[end_of_block + length] = {codes.main[symbol] | (length - base) << lengths.main[symbol],
                                      lengths.main[symbol] + extra};
    }
    for (u32 symbol = 0; symbol <= last_distance_symbol; ++symbol) {
      distances_[symbol] = {codes.distances[symbol], lengths.distances[symbol],
                            distances_of(symbol)};
    }
  }

  [[nodiscard]] bool is_sound() const { return is_sound_; }

  // Literals and copies alternate at random, so both take the same path. It returns where their
  // text ends.
  const u8* put(std::span<const token> tokens, const u8* text, bit_writer& target) const {
    bit_writer out = target;  // A local one stays in registers.
    for (const token next : tokens) {
      const u32 as_literal = *text;
      const u64 mask = next.is_copy() ? ~u64{0} : 0;
      const code first = main_[((end_of_block + next.length) & mask) | (as_literal & ~mask)];
      const u32 distance = std::max<u32>(next.distance, 1);
      const distance_code& second = distances_[distance_symbol(distance)];
      const u64 rest = second.bits | (distance - second.range.base) << second.length;
      out.put(first.bits | (rest & mask) << first.length,
              first.length + ((second.length + second.range.extra) & mask));
      text += next.length;
    }
    target = out;
    return text;
  }

  void put_end(bit_writer& out) const {
    out.put(main_[end_of_block].bits, main_[end_of_block].length);
  }

 private:
  struct code {
    u32 bits;
    u32 length;
  };
  struct distance_code {
    u32 bits;
    u32 length;
    symbol_range range;
  };

  /// The literals, the end, and then each length with its extra bits.
  std::array<code, end_of_block + longest_copy + 1> main_{};
  std::array<distance_code, distance_symbols> distances_{};
  bool is_sound_;
};

std::optional<code_table> table_of(const part& block, std::span<const token> tokens,
                                   const u8* text) {
  if (block.kind == part_kind::fixed) return code_table{"", 0, fixed_lengths()};
  if (block.kind == part_kind::usual_table) return usual_table(tokens, text);
  bit_reader in(block.bytes);
  return read_table(in);
}

void put_start(const part& block, u64 type, bit_writer& out) {
  out.put(2 * type + (block.is_final ? 1 : 0), 3);
}

bool put_coded(const part& block, std::span<const token> tokens, std::string_view own_text,
               bit_writer& out) {
  const u8* const text = as_bytes(own_text.data());
  const std::optional<code_table> table = table_of(block, tokens, text);
  if (!table) return false;
  const token_writer codes(table->lengths);
  if (!codes.is_sound()) return false;
  if (!block.lacks_start) {
    put_start(block, block.kind == part_kind::fixed ? 1 : 2, out);
    out.put_from(table->bytes, table->bits);
  }
  if (codes.put(tokens, text, out) != text + own_text.size()) return false;
  if (!block.lacks_end) codes.put_end(out);
  return true;
}

void put_stored(const part& block, std::string_view text, bit_writer& out) {
  std::string sizes;
  put_fixed(sizes, text.size(), sizeof(u16));
  put_fixed(sizes, ~text.size(), sizeof(u16));
  put_start(block, 0, out);
  out.put_bytes(block.padding, sizes);
  out.put_bytes(0, text);
}

}  // namespace

std::string trailer_of(u64 crc, u64 size) {
  std::string bytes;
  put_fixed(bytes, crc, sizeof(u32));
  put_fixed(bytes, size, sizeof(u32));
  return bytes;
}

bool write_stretch(const stretch& from, u64 size, std::string& out) {
  bit_writer bits(out, size);
  bits.put(from.lead - bit(floor_log2(from.lead)), floor_log2(from.lead));
  const u8* const text = as_bytes(from.text.data());
  u32 start = from.history;
  u32 member_start = start;
  u32 first_token = 0;
  for (const part& next : from.parts) {
    if (next.text_end < start || next.text_end > from.text_end()) return false;
    if (next.has_tokens()) {
      const auto tokens = std::span(from.tokens).subspan(first_token, next.token_end - first_token);
      if (!put_coded(next, tokens, as_text(text + start, next.text_end - start), bits))
        return false;
    } else if (next.kind == part_kind::stored) {
      put_stored(next, as_text(text + start, next.text_end - start), bits);
    } else {
      const u32 since = start - std::exchange(member_start, start);
      bits.put_bytes(next.padding, next.kind == part_kind::bytes
                                       ? next.bytes
                                       : trailer_of(crc32(0, text + start - since, since), since));
    }
    start = next.text_end;
    first_token = next.token_end;
  }
  out.resize(size);
  return bits.position() / 8 == size;
}

}  // namespace lzend::detail::deflate
