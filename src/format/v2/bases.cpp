#include "format/v2/bases.hpp"

#include <algorithm>
#include <array>

namespace lzend::detail {
namespace {

enum run_kind : u8 { capitals, small_letters, other, run_kinds };
constexpr u64 kind_bits = 2;

/// In the order of their codes, which are bits 1 and 2 of the letters.
constexpr std::string_view letters = "ACTG";
constexpr u8 small_bit = 0x20;

/// Fewer bases among other bytes do not pay for the two runs that they add.
constexpr u64 shortest_base_run = 8;

constexpr std::array<run_kind, 256> kinds = [] {
  std::array<run_kind, 256> table{};
  table.fill(other);
  for (const char letter : letters) {
    table.at(static_cast<u8>(letter)) = capitals;
    table.at(static_cast<u8>(letter) | small_bit) = small_letters;
  }
  return table;
}();

/// For each byte of codes, its four capitals.
constexpr std::array<u32, 256> quartets = [] {
  std::array<u32, 256> table{};
  for (u32 codes = 0; codes < table.size(); ++codes) {
    for (u32 i = 0; i < 4; ++i)
      table.at(codes) |= static_cast<u32>(letters[codes >> 2 * i & 3]) << 8 * i;
  }
  return table;
}();

run_kind kind_of(char byte) { return kinds[static_cast<u8>(byte)]; }

/// The codes of eight letters, in 16 bits.
u64 codes_of(u64 word) {
  word = word >> 1 & 3 * each_byte;
  word = (word | word >> 6) & 0x000F000F000F000F;
  word = (word | word >> 12) & 0x000000FF000000FF;
  return (word | word >> 24) & 0xFFFF;
}

u64 letters_of(u64 codes, run_kind kind) {
  return (quartets[codes & 0xFF] | u64{quartets[codes >> 8 & 0xFF]} << 32) |
         (kind == small_letters ? small_bit * each_byte : 0);
}

/// How many bases of the first one's case `text` starts with.
u64 bases_at(std::string_view text) {
  const run_kind kind = kind_of(text[0]);
  if (kind == other) return 0;
  u64 count = 0;
  for (; count + 8 <= text.size(); count += 8) {
    const u64 word = load_word(&text[count]);
    if (letters_of(codes_of(word), kind) != word) break;
  }
  while (count < text.size() && kind_of(text[count]) == kind) ++count;
  return count;
}

class base_packer {
 public:
  explicit base_packer(std::string& out) : out_(out) {}

  void put(std::string_view bases) {
    for (; bases.size() >= 8; bases.remove_prefix(8)) add(codes_of(load_word(bases.data())), 16);
    if (!bases.empty()) add(codes_of(get_fixed(bases)), 2 * bases.size());
  }
  void finish() { put_fixed(out_, bits_, divide_up(count_, 8)); }

 private:
  void add(u64 codes, u64 count) {
    bits_ |= codes << count_;
    count_ += count;
    if (count_ < 48) return;
    put_fixed(out_, bits_, 6);
    bits_ >>= 48;
    count_ -= 48;
  }

  std::string& out_;
  u64 bits_ = 0;
  u64 count_ = 0;
};

void unpack(std::string_view packed, u64 first, run_kind kind, std::span<char> out) {
  u64 done = 0;
  for (; done + 8 <= out.size() && (first + done) / 4 + 8 <= packed.size(); done += 8) {
    const u64 codes = load_word(&packed[(first + done) / 4]) >> 2 * (first % 4);
    const u64 word = letters_of(codes, kind);
    std::memcpy(&out[done], &word, sizeof word);
  }
  for (; done < out.size(); ++done) {
    const u64 codes = u64{static_cast<u8>(packed[(first + done) / 4])} >> 2 * ((first + done) % 4);
    out[done] = static_cast<char>(letters_of(codes, kind));
  }
}

}  // namespace

u64 percent_bases(std::string_view literals) {
  constexpr u64 samples = 100;
  u64 found = 0;
  for (u64 i = 0; i < samples; ++i) {
    const std::string_view sample =
        literals.substr(literals.size() * i / samples, shortest_base_run);
    const auto is_base = [](char byte) { return kind_of(byte) != other; };
    found += static_cast<u64>(std::all_of(sample.begin(), sample.end(), is_base));
  }
  return found;
}

void split_bases(std::string_view literals, base_streams& out) {
  out.runs.clear();
  out.bases.clear();
  out.others.clear();
  base_packer packer(out.bases);
  u64 others = 0;
  const auto put_others = [&] {
    if (others != 0) put_number(out.runs, others << kind_bits | other);
    out.others += literals.substr(0, others);
    literals.remove_prefix(others);
    others = 0;
  };
  while (others < literals.size()) {
    const u64 count = bases_at(literals.substr(others));
    if (count == 0 || (count < shortest_base_run && others != 0)) {
      others += std::max<u64>(count, 1);
      continue;
    }
    put_others();
    put_number(out.runs, count << kind_bits | kind_of(literals[0]));
    packer.put(literals.substr(0, count));
    literals.remove_prefix(count);
  }
  put_others();
  packer.finish();
}

void join_bases(const base_streams& streams, std::span<char> out, u64 offset) {
  constexpr const char* problem = "runs of bases that do not fit, in the block";
  field_reader runs(streams.runs, offset);
  field_reader others(streams.others, offset);
  u64 bases = 0;
  while (!out.empty()) {
    const u64 run = runs.number();
    const u64 count = run >> kind_bits;
    const auto kind = static_cast<run_kind>(run % bit(kind_bits));
    runs.require(count != 0 && count <= out.size() && kind < run_kinds, problem);
    if (kind == other) {
      others.bytes(count).copy(out.data(), count);
    } else {
      runs.require(count <= 4 * streams.bases.size() - bases, problem);
      unpack(streams.bases, bases, kind, out.first(count));
      bases += count;
    }
    out = out.subspan(count);
  }
  runs.expect_end();
  others.expect_end();
  runs.require(divide_up(bases, 4) == streams.bases.size(), problem);
}

}  // namespace lzend::detail
