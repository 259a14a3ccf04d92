#include "format/v2/group.hpp"

#include <lzend/phrase.hpp>

#include "format/v2/distances.hpp"
#include "format/v2/literal_block.hpp"

namespace lzend::detail {
namespace {

constexpr u64 widest_line = bit(16) - 1;

void put_sequences(std::string& out, std::span<const sequence> sequences, column_coder& coder) {
  std::vector<u64> literals;
  std::vector<u64> copies;
  std::vector<u64> numbers;
  std::string codes;
  distance_list recent;
  for (const sequence& next : sequences) {
    literals.push_back(next.literals - 1);
    copies.push_back(next.copy);
    if (next.copy != 0) codes += static_cast<char>(recent.encode(next.distance, numbers));
  }
  coder.put(out, literals, 2);
  coder.put(out, copies, 3);
  coder.put_bytes(out, codes);
  coder.put(out, numbers, 4);
}

std::vector<sequence> read_sequences(field_reader& fields, u64 count, u64 limit,
                                     stream_decoder& decoder) {
  const std::vector<u64> literals = read_column(fields, count, decoder);
  const std::vector<u64> copies = read_column(fields, count, decoder);
  const u64 copying = count - static_cast<u64>(std::count(copies.begin(), copies.end(), 0));
  const std::string codes = decoder.decode(coded_stream::read(fields, copying, copying));
  const auto numbered = std::count_if(codes.begin(), codes.end(), [](char code) {
    return distance_list::has_number(static_cast<u8>(code));
  });
  const std::vector<u64> numbers = read_column(fields, static_cast<u64>(numbered), decoder);

  std::vector<sequence> sequences(count);
  distance_list recent;
  for (u64 i = 0, coded = 0, used = 0; i < count; ++i) {
    sequences[i] = {copies[i], 0, literals[i] + 1};
    if (copies[i] == 0) continue;
    if (copies[i] >= limit) throw_impossible_sequence(fields.offset());
    const auto code = static_cast<u8>(codes[coded++]);
    sequences[i].distance =
        recent.decode(code, distance_list::has_number(code) ? numbers[used++] : 0);
  }
  return sequences;
}

void put_layout(std::string& out, const line_layout& layout, column_coder& coder) {
  std::vector<u64> gaps;
  std::vector<u64> counts;
  std::vector<u64> shapes;
  u64 last = 0;
  for (const line_series& next : layout.series()) {
    gaps.push_back(next.first - last - 1);
    counts.push_back(next.count - 1);
    shapes.push_back(2 * next.width + (next.crlf ? 1 : 0));
    last = next.last();
  }
  coder.put(out, gaps, 2);
  coder.put(out, counts, 2);
  coder.put(out, shapes, 1);
}

line_layout read_layout(field_reader& fields, const block_totals& totals, stream_decoder& decoder) {
  const std::vector<u64> gaps = read_column(fields, totals.series, decoder);
  const std::vector<u64> counts = read_column(fields, totals.series, decoder);
  const std::vector<u64> shapes = read_column(fields, totals.series, decoder);
  line_layout layout;
  for (u64 i = 0, last = 0; i < totals.series; ++i) {
    const line_series next{last + gaps[i] + 1, counts[i] + 1, shapes[i] / 2, shapes[i] % 2 != 0};
    fields.require(next.width != 0 && next.width <= widest_line && next.last() <= totals.text,
                   "an impossible line end in the block");
    layout.add(next);
    last = next.last();
  }
  return layout;
}

void put_stretches(std::string& out, std::span<const changed_stretch> all, bool turned,
                   column_coder& coder) {
  std::vector<u64> gaps;
  std::vector<u64> sizes;
  std::vector<u64> shifts;
  u64 last = 0;
  for (const changed_stretch& next : all) {
    gaps.push_back(next.first - last);
    sizes.push_back(next.size - 1);
    if (turned) shifts.push_back(unsigned_form(next.shift));
    last = next.end();
  }
  for (const auto* column : {&gaps, &sizes, &shifts}) coder.put(out, *column, 2);
}

std::vector<changed_stretch> read_stretches(field_reader& fields, u64 count, bool turned, u64 text,
                                            stream_decoder& decoder) {
  const std::vector<u64> gaps = read_column(fields, count, decoder);
  const std::vector<u64> sizes = read_column(fields, count, decoder);
  const std::vector<u64> shifts = read_column(fields, turned ? count : 0, decoder);
  std::vector<changed_stretch> all;
  for (u64 i = 0, last = 0; i < count; last = all[i++].end()) {
    all.push_back({last + gaps[i], sizes[i] + 1, turned ? signed_form(shifts[i]) : 0});
    constexpr std::int64_t farthest = changed_stretch::farthest_shift;
    fields.require(all[i].end() <= text && std::abs(all[i].shift) <= farthest &&
                       (!turned || all[i].size <= farthest),
                   "an impossible stretch in the block");
  }
  return all;
}

}  // namespace

void throw_unwrapped() {
  throw error(errc::does_not_fit,
              "the archive holds its text unwrapped, so its phrases do not spell its text; "
              "convert it with --greedy, or with a level and --no-unwrap");
}

void throw_hidden_sources() {
  throw error(errc::does_not_fit,
              "an increment copies from a base that is not the text before it, so its phrases do "
              "not spell its text; convert it first");
}

void throw_impossible_sequence(u64 offset) {
  throw_damaged("an impossible sequence in the block", offset);
}

void throw_wrong_text(u64 offset) {
  throw_damaged("wrong checksum of the text, in the block", offset);
}

void throw_impossible_turn(u64 offset) {
  throw_damaged("a turned stretch outside its frame, in the block", offset);
}

block_kind block_totals::kind() const {
  if (!is_group()) return block_kind::literals;
  return stretches == 0 ? block_kind::sequences : block_kind::changed_sequences;
}

block_totals& block_totals::operator+=(const block_totals& more) {
  return *this = {sequences + more.sequences, literals + more.literals, text + more.text,
                  added + more.added,         series + more.series,     stretches + more.stretches};
}

void block_totals::put(std::string& out, bool with_stretches) const {
  put_number(out, sequences);
  put_number(out, literals);
  if (!is_group()) return;
  for (const u64 value : {text, added, series}) put_number(out, value);
  if (with_stretches) put_number(out, stretches);
}

block_totals block_totals::read(field_reader& fields, bool with_stretches) {
  block_totals totals;
  totals.sequences = fields.number(0, most_sequences);
  if (!totals.is_group()) {
    totals.literals = read_literal_count(fields);
    return totals;
  }
  totals.literals = fields.number(totals.sequences, sequence::most_text);
  totals.text =
      fields.number(totals.literals, totals.literals + totals.sequences * sequence::longest_copy);
  totals.added = fields.number(0, 2 * totals.text);
  totals.series = fields.number(0, std::min(totals.added, most_series));
  if (with_stretches) totals.stretches = fields.number(0, std::min(2 * totals.text, most_series));
  return totals;
}

block_totals sequence_group::totals() const {
  block_totals sums{sequences.size(),  0, 0, layout.lines.added(), layout.lines.series().size(),
                    layout.stretches()};
  for (const sequence& next : sequences) {
    sums.literals += next.literals;
    sums.text += next.size();
  }
  return sums;
}

u64 sequence_group::inner_reach(u64 inner_start) const {
  u64 reach = 0;
  for (const changed_stretch& turn : layout.turns) {
    reach = std::max(reach, inner_start + turn.source() + turn.size);
  }
  return reach;
}

std::string sequence_group::payload(column_coder& coder, stream_decoder& decoder) const {
  std::string out;
  const block_totals sums = totals();
  sums.put(out, sums.stretches != 0);
  put_sequences(out, sequences, coder);
  put_layout(out, layout.lines, coder);
  if (sums.stretches != 0) put_number(out, layout.turns.size());
  put_stretches(out, layout.turns, true, coder);
  put_stretches(out, layout.cases, false, coder);
  put_number(out, checks.size());
  u64 last = 0;
  for (const text_check& next : checks) {
    put_number(out, next.end - last);
    put_fixed(out, next.hash, sizeof(u64));
    last = next.end;
  }
  if (read({sums.kind(), out, 0}, no_limit, decoder) != *this) throw_miscoded();
  return out;
}

sequence_group sequence_group::read(const block& from, u64 limit, stream_decoder& decoder) {
  field_reader fields(from.payload, from.offset);
  const block_totals claimed =
      block_totals::read(fields, from.kind == block_kind::changed_sequences);
  fields.require(claimed.is_group() && claimed.kind() == from.kind, "an impossible number");
  sequence_group result;
  result.sequences = read_sequences(fields, claimed.sequences, limit, decoder);
  result.layout.lines = read_layout(fields, claimed, decoder);
  const u64 turns = claimed.stretches != 0 ? fields.number(0, claimed.stretches) : 0;
  result.layout.turns = read_stretches(fields, turns, true, claimed.text, decoder);
  result.layout.cases =
      read_stretches(fields, claimed.stretches - turns, false, claimed.text, decoder);
  fields.require(result.totals() == claimed, "a block differs from its totals");
  for (u64 count = fields.number(), last = 0; count != 0; --count) {
    last += fields.number(1, claimed.outer_text() - last);
    result.checks.push_back({last, fields.fixed(sizeof(u64))});
  }
  fields.expect_end();
  return result;
}

}  // namespace lzend::detail
