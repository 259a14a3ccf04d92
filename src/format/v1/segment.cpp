#include "format/v1/segment.hpp"

#include <algorithm>

namespace lzend::detail::v1 {
namespace {

// A number below 32 is its own symbol. Each doubling above has four symbols, and plain bits say the
// rest.
constexpr u64 direct_numbers = 32;
constexpr u64 number_symbols = direct_numbers + u64{4} * (44 - 5);

struct number_range {
  u64 first;
  u64 plain_bits;
};

constexpr auto number_ranges = [] {
  std::array<number_range, symbol_count> ranges{};
  for (u64 symbol = 0; symbol < number_symbols; ++symbol) {
    const u64 bits = symbol < direct_numbers ? 0 : symbol / 4 - 5;
    ranges[symbol] = {symbol < direct_numbers ? symbol : (4 + symbol % 4) << bits, bits};
  }
  return ranges;
}();

u64 symbol_of(u64 number) {
  if (number < direct_numbers) return number;
  const u64 bits = floor_log2(number) - 2;
  return 4 * (bits + 5) + (number >> bits) % 4;
}

void put_coded(bit_writer& out, const code_writer& code, u64 number) {
  const u64 symbol = symbol_of(number);
  code.put(out, symbol);
  out.put(number - number_ranges[symbol].first, number_ranges[symbol].plain_bits);
}

/// No phrase takes more bytes, whatever a file claims.
constexpr u64 largest_phrase_code = 16;
constexpr u64 largest_group = group_phrases * largest_phrase_code;

}  // namespace

void put_segment(block_writer& out, std::span<const frame_phrase> phrases, u64 before) {
  const auto distance = [&](u64 i) { return before + i - phrases[i].source; };
  symbol_counts length_counts{};
  symbol_counts distance_counts{};
  symbol_counts byte_counts{};
  for (u64 i = 0; i < phrases.size(); ++i) {
    ++length_counts[symbol_of(phrases[i].length - 1)];
    if (phrases[i].length > 1) ++distance_counts[symbol_of(distance(i))];
    ++byte_counts[phrases[i].byte];
  }
  const code_writer lengths(length_counts);
  const code_writer distances(distance_counts);
  const code_writer bytes(byte_counts);

  std::string head;
  put_number(head, phrases.size());
  for (const code_writer* code : {&lengths, &distances, &bytes}) code->describe(head);
  std::vector<std::string> bodies;
  for (u64 first = 0; first < phrases.size(); first += group_phrases) {
    bit_writer bits;
    u64 text = 0;
    for (u64 i = first; i < std::min<u64>(first + group_phrases, phrases.size()); ++i) {
      put_coded(bits, lengths, phrases[i].length - 1);
      if (phrases[i].length > 1) put_coded(bits, distances, distance(i));
      bytes.put(bits, phrases[i].byte);
      text += phrases[i].length;
    }
    put_number(head, bodies.emplace_back(bits.take()).size());
    put_number(head, text);
  }

  out.put(block_kind::segment, head);
  for (const std::string& body : bodies) out.put(block_kind::group, body);
}

void segment::read(const block& head, u64 before, u64 limit) {
  field_reader fields = head.fields(block_kind::segment);
  before_ = before;
  limit_ = limit;
  phrases_ = fields.number(1, std::min(segment_phrases, frame_totals::most_phrases - before));
  lengths_.read(fields, number_symbols);
  distances_.read(fields, number_symbols);
  bytes_.read(fields, symbol_count);
  starts_.resize(divide_up(phrases_, group_phrases) + 1);
  starts_[0] = {head.offset + head.size(), 0};
  for (u64 i = 1; i < starts_.size(); ++i) {
    const start last = starts_[i - 1];
    starts_[i].offset =
        last.offset + block_overhead(block_kind::group) + fields.number(1, largest_group);
    starts_[i].text = last.text + fields.number(1, frame_totals::most_text - last.text);
  }
  fields.expect_end();
}

u64 segment::group_at(u64 position) const {
  const auto after = std::partition_point(starts_.begin(), starts_.end(),
                                          [&](const start& s) { return s.text <= position; });
  return static_cast<u64>(after - starts_.begin()) - 1;
}

void segment::read_group(u64 index, const block& body, phrase_group& out) const {
  const field_reader fields = body.fields(block_kind::group);
  fields.require(body.size() == group_offset(index + 1) - group_offset(index),
                 "a block differs from its index");
  // The copy is as long as any bits could ask for, so the loop needs no bounds check.
  std::array<u8, largest_group + sizeof(u64)> bytes;
  std::fill(std::copy(body.payload.begin(), body.payload.end(), bytes.begin()), bytes.end(), 0);

  u64 position = 0;
  bool wrong = false;
  const auto peek = [&] { return load_word(&bytes[position / 8]) >> position % 8; };
  const auto number = [&](const code_reader& code) {
    const u64 bits = peek();
    const code_reader::entry found = code.decode(bits);
    const number_range range = number_ranges[found.symbol];
    wrong |= found.length == 0;
    position += found.length + range.plain_bits;
    return range.first + (bits >> found.length) % bit(range.plain_bits);
  };

  const u64 first = index * group_phrases;
  out.count = std::min(phrases_ - first, group_phrases);
  out.offset = body.offset;
  u64 text = 0;
  for (u64 i = 0, newest = before_ + first; i < out.count; ++i, ++newest) {
    const u64 length = number(lengths_) + 1;
    const u64 distance = length > 1 ? number(distances_) : newest;
    const code_reader::entry byte = bytes_.decode(peek());
    position += byte.length;
    wrong |= byte.length == 0 || length > limit_ || (length > 1 && distance >= newest);
    out.phrases[i] = {length, static_cast<phrase_id>(newest - distance), byte.symbol};
    text += length;
  }
  fields.require(!wrong && divide_up(position, 8) == body.payload.size() && peek() == 0 &&
                     text == text_start(index + 1) - text_start(index),
                 "impossible phrases in the block");
}

}  // namespace lzend::detail::v1
