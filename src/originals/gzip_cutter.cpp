#include "originals/gzip_cutter.hpp"

#include <zlib.h>

#include "base/stopping.hpp"
#include "originals/code_table.hpp"

namespace lzend::detail::deflate {
namespace {

// The header of a member, by RFC 1952.
constexpr std::string_view member_magic = "\x1F\x8B\x08";
constexpr u64 fixed_header = 10;
constexpr u64 trailer_size = 8;
constexpr u8 has_header_crc = 2;
constexpr u8 has_extra = 4;
constexpr u8 has_name = 8;
constexpr u8 has_comment = 16;

constexpr u64 units_a_part = 128;
/// In sixteenths: a stretch ends at a block's end once it is half full, and waits a little longer
/// for that of one of pigz's pieces.
constexpr u64 half_full = 8;
constexpr u64 nearly_full = 12;
constexpr u64 all_full = 16;

constexpr u64 input_piece = 64 * kibibyte;
constexpr u32 text_piece = 64 * kibibyte;
constexpr u32 token_piece = 16 * kibibyte;
constexpr u64 longest_token_bits = 48;

constexpr auto length_ranges = [] {
  std::array<symbol_range, last_length_symbol + 1> all{};
  for (u32 symbol = end_of_block + 1; symbol < all.size(); ++symbol)
    all[symbol] = lengths_of(symbol);
  return all;
}();
constexpr auto distance_ranges = [] {
  std::array<symbol_range, last_distance_symbol + 1> all{};
  for (u32 symbol = 0; symbol < all.size(); ++symbol) all[symbol] = distances_of(symbol);
  return all;
}();

/// It may write into the slack behind the copy.
void repeat_text(u8* target, u32 distance, u32 length) {
  constexpr u32 stride = 16;
  const u8* const source = target - distance;
  if (distance >= stride) {
    for (u32 done = 0; done < length; done += stride)
      std::memcpy(target + done, source + done, stride);
  } else if (distance == 1) {
    std::memset(target, *source, length);
  } else {
    for (u32 done = 0; done < length; ++done) target[done] = source[done];
  }
}

}  // namespace

gzip_cutter::gzip_cutter(u64 unit, std::function<void(stretch&)> take)
    : unit_(unit), take_(std::move(take)) {
  begin_stretch();
}

void gzip_cutter::write(std::string_view bytes) {
  for (u64 at = 0; at < bytes.size(); at += input_piece) {
    check_stop();
    own_.bytes += bytes.substr(at, input_piece);
    while (step()) {
    }
  }
}

std::string gzip_cutter::finish() {
  ended_ = true;
  while (step()) {
  }
  if (bit_ != 0) cut();
  ended_ = false;
  begin_stretch();
  return std::exchange(file_, {}).flaw;
}

bool gzip_cutter::step() {
  if (file_.at == phase::tokens) return read_tokens();
  if (file_.at == phase::trailer) return read_trailer();
  if (is_due_to_cut()) cut();
  switch (file_.at) {
    case phase::member:
      return read_member_start();
    case phase::header_bytes:
      return read_header_bytes();
    case phase::header_string:
      return read_header_string();
    case phase::block:
      return read_block_start();
    default:
      return read_rest();
  }
}

bool gzip_cutter::is_due_to_cut() const {
  if (file_.at == phase::block)
    return fullness() >=
           (file_.has_round_end && member_text() % window != 0 ? nearly_full : half_full);
  // Within a run of bytes, only its length may decide, or the place would depend on the pieces.
  const bool is_in_run = file_.at != phase::member && !own_.parts.empty() &&
                         own_.parts.back().kind == part_kind::bytes;
  return is_in_run ? bit_ / 8 >= unit_ * bytes_a_unit / 2 : fullness() >= half_full;
}

u64 gzip_cutter::fullness() const {
  return all_full *
         std::max({u64{token_end_}, (text_end_ - own_.history) / text_a_unit,
                   bit_ / 8 / bytes_a_unit, own_.parts.size() * units_a_part}) /
         unit_;
}

part& gzip_cutter::add_part(part_kind kind) {
  // Only blocks move the text on.
  const u32 start = own_.parts.empty() ? own_.history : own_.parts.back().text_end;
  return own_.parts.emplace_back(part{.kind = kind, .text_end = start, .token_end = token_end_});
}

void gzip_cutter::make_room(u64 text) {
  if (own_.text.size() < text_end_ + text + text_slack)
    own_.text.resize(text_end_ + text + text_slack);
}

// A long run of bytes stops where the stretch is half full, so that `step` cuts just there.
u64 gzip_cutter::take_bytes(u64 most) {
  const u64 half = unit_ * bytes_a_unit / 2;
  const u64 room = std::max<u64>(half - divide_up(bit_, 8), 1);
  const std::string_view bytes = unread().substr(0, std::min(most, room));
  if (bytes.empty() && (bit_ % 8 == 0 || !ended_)) return 0;
  bit_reader in = reader();
  if (own_.parts.empty() || own_.parts.back().kind != part_kind::bytes)
    add_part(part_kind::bytes).padding = in.take_padding();
  own_.parts.back().bytes += bytes;
  bit_ = in.position() + 8 * bytes.size();
  return bytes.size();
}

void gzip_cutter::note_flaw(const std::string& problem) {
  if (file_.flaw.empty()) file_.flaw = problem + ", so its text may be wrong or incomplete";
}

std::string gzip_cutter::at_this_byte() const {
  return " at byte " + std::to_string(file_.offset + bit_ / 8);
}

bool gzip_cutter::give_up(const std::string& problem) {
  note_flaw(problem);
  file_.at = phase::rest;
  return true;
}

// Zeros are padding, from tape blocks or a preallocated file.
bool gzip_cutter::read_rest() {
  const std::string_view bytes = unread();
  const u64 count = take_bytes(bytes.size());
  if (file_.flaw.empty() &&
      bytes.substr(0, count).find_first_not_of('\0') != std::string_view::npos)
    file_.flaw = "goes on with other bytes, which are no part of its text";
  return count != 0;
}

bool gzip_cutter::read_member_start() {
  const std::string_view start = unread().substr(0, fixed_header);
  if (start.empty() || (start.size() < fixed_header && !ended_)) return false;
  if (!start.starts_with(member_magic)) {
    file_.at = phase::rest;
    return true;
  }
  if (start.size() < fixed_header) return cut_short();
  file_.fields = static_cast<u8>(start[3]);
  own_.likely_level = start[8] == 2 ? 9 : start[8] == 4 ? 1 : 6;
  file_.header_left = fixed_header;
  file_.at = phase::header_bytes;
  return true;
}

void gzip_cutter::next_header_field() {
  const auto comes = [&](u8 field) {
    return (std::exchange(file_.fields, file_.fields & ~field) & field) != 0;
  };
  if (comes(has_name) || comes(has_comment)) {
    file_.at = phase::header_string;
  } else {
    file_.header_left = comes(has_header_crc) ? sizeof(u16) : 0;
    file_.at = file_.header_left != 0 ? phase::header_bytes : phase::block;
  }
}

bool gzip_cutter::read_header_bytes() {
  if (file_.header_left != 0) {
    const u64 taken = take_bytes(file_.header_left);
    file_.header_left -= taken;
    return taken != 0 || cut_short();
  }
  if ((file_.fields & has_extra) == 0) {
    next_header_field();
    return true;
  }
  if (unread().size() < sizeof(u16)) return cut_short();
  file_.fields ^= has_extra;
  file_.header_left = sizeof(u16) + reader().take(16);
  return true;
}

bool gzip_cutter::read_header_string() {
  const u64 size = unread().find('\0');
  const u64 taken = take_bytes(size == std::string_view::npos ? size : size + 1);
  if (taken == 0) return cut_short();
  if (taken - 1 == size) next_header_field();
  return true;
}

bool gzip_cutter::read_block_start() {
  bit_reader in = reader();
  if (!in.has(8 * largest_table) && !ended_) return false;
  const bool is_final = in.take(1) != 0;
  const u32 type = in.take(2);
  if (!in.has(0)) return cut_short();
  if (type == 0) return read_stored(in, is_final);
  std::optional<code_table> table;
  if (type == 1) table = {"", 0, fixed_lengths()};
  if (type == 2) table = read_table(in);
  if (!table) return in.has(0) ? meet_damage() : cut_short();
  if (type != 1 || !has_fixed_codes_) {
    has_fixed_codes_ = type == 1;
    if (!main_.set(table->lengths.main) || !distances_.set(table->lengths.distances))
      return meet_damage();
  }
  part& block = add_part(type == 1 ? part_kind::fixed : part_kind::given_table);
  block.is_final = is_final;
  block.lacks_end = true;
  block.bytes = table->bytes;
  bit_ = in.position();
  file_.at = phase::tokens;
  return true;
}

bool gzip_cutter::read_stored(bit_reader in, bool is_final) {
  const u8 padding = in.take_padding();
  const u32 size = in.take(16);
  const u32 inverse = in.take(16);
  if (!in.has(0)) return cut_short();
  if (size + inverse != longest_stored) return meet_damage();
  const std::string_view text = std::string_view(own_.bytes).substr(in.position() / 8, size);
  if (text.size() < size && !ended_) return false;
  make_room(size);
  text.copy(&own_.text[text_end_], size);
  if (text.size() < size) {
    // Its start counts as text, as it does for zcat, but as no block.
    text_end_ += static_cast<u32>(text.size());
    return cut_short();
  }
  text_end_ += size;
  part& block = add_part(part_kind::stored);
  block.text_end = text_end_;
  block.is_final = is_final;
  block.padding = padding;
  bit_ = in.position() + 8 * u64{size};
  end_block();
  return true;
}

bool gzip_cutter::read_tokens() {
  if (fullness() >= all_full) {
    part rest = own_.parts.back();
    cut();
    rest.lacks_start = true;
    rest.lowest_source = part().lowest_source;
    own_.parts.push_back(std::move(rest));
  }
  // It stops at the first token that makes the stretch full, wherever it has paused before.
  const u64 text_limit = std::min<u64>(text_end_ + text_piece, own_.history + unit_ * text_a_unit);
  const u64 token_limit = std::min<u64>(token_end_ + token_piece, unit_);
  const u64 bit_limit = 8 * unit_ * bytes_a_unit;
  make_room(text_piece + longest_copy);
  if (own_.tokens.size() < token_limit) own_.tokens.resize(token_limit);

  part& block = own_.parts.back();
  u8* const text = as_bytes(own_.text.data());
  token* const tokens = own_.tokens.data();
  const u32 member_start = text_end_ - static_cast<u32>(std::min<u64>(member_text(), text_end_));
  bit_reader in = reader();
  u32 at = text_end_;
  u32 count = token_end_;
  u32 lowest = block.lowest_source;
  enum class outcome { paused, ended, stuck } result = outcome::paused;
  while (at < text_limit && count < token_limit && in.position() < bit_limit) {
    const u64 bits = in.peek();
    const auto [symbol, size] = main_.decode(bits);
    result = outcome::stuck;
    if (symbol > last_length_symbol || !in.has(size)) break;
    if (symbol < end_of_block) {
      text[at++] = static_cast<u8>(symbol);
      tokens[count++] = {};
      in.skip(size);
    } else if (symbol == end_of_block) {
      in.skip(size);
      result = outcome::ended;
      break;
    } else {
      u64 used = size;
      const auto value_in = [&](symbol_range range) {
        const u64 extra = bits >> std::exchange(used, used + range.extra) & (bit(range.extra) - 1);
        return range.base + static_cast<u32>(extra);
      };
      const u32 length = value_in(length_ranges[symbol]);
      const auto second = distances_.decode(bits >> used);
      if (second.value > last_distance_symbol) break;
      used += second.length;
      const u32 distance = value_in(distance_ranges[second.value]);
      if (!in.has(used) || distance > at - member_start) break;
      repeat_text(text + at, distance, length);
      lowest = std::min(lowest, at - distance);
      at += length;
      tokens[count++] = copy_of(length, distance);
      in.skip(used);
    }
    result = outcome::paused;
  }
  bit_ = in.position();
  block.text_end = text_end_ = at;
  block.token_end = token_end_ = count;
  block.lowest_source = lowest;
  if (result == outcome::ended) end_block();
  if (result != outcome::stuck) return true;
  return in.has(longest_token_bits) ? meet_damage() : cut_short();
}

void gzip_cutter::end_block() {
  part& block = own_.parts.back();
  block.lacks_end = false;
  block.ends_round = member_text() != 0 && member_text() % window == 0;
  file_.has_round_end = file_.has_round_end || block.ends_round;
  file_.at = block.is_final ? phase::trailer : phase::block;
}

void gzip_cutter::count_text() {
  file_.crc = crc32(file_.crc, as_bytes(own_.text.data()) + counted_, text_end_ - counted_);
  file_.member_text = member_text();
  counted_ = text_end_;
}

bool gzip_cutter::read_trailer() {
  if (unread().size() < trailer_size) return cut_short();
  count_text();
  const bool is_right = unread().starts_with(trailer_of(file_.crc, file_.member_text));
  if (!is_right) note_flaw("has a wrong checksum or size" + at_this_byte());
  bit_reader in = reader();
  part& trailer =
      add_part(is_right && !file_.is_member_split ? part_kind::trailer : part_kind::bytes);
  trailer.padding = in.take_padding();
  if (trailer.kind == part_kind::bytes) trailer.bytes = unread().substr(0, trailer_size);
  bit_ = in.position() + 8 * trailer_size;
  file_.crc = file_.member_text = 0;
  file_.is_member_split = false;
  file_.at = phase::member;
  return true;
}

void gzip_cutter::cut() {
  count_text();
  const auto kept = static_cast<u32>(std::min<u64>(file_.member_text, history));
  const std::string text = own_.text.substr(text_end_ - kept, kept);
  const std::string bytes = own_.bytes.substr(bit_ / 8);
  const int level = own_.likely_level;
  own_.text.resize(text_end_);
  own_.text.append(text_slack, '\0');
  own_.tokens.resize(token_end_);
  own_.bytes.resize(bit_ / 8);
  file_.offset += bit_ / 8;
  take_(own_);

  begin_stretch();
  bit_ %= 8;
  own_.text.replace(0, kept, text);
  own_.bytes = bytes;
  own_.lead = static_cast<u8>(bit(bit_) + bit_reader(bytes).take(bit_));
  own_.likely_level = level;
  own_.starts_round = file_.has_round_end = kept != 0 && file_.member_text % window == 0;
  text_end_ = counted_ = own_.history = kept;
  file_.is_member_split = kept != 0;
}

// Room that is only reserved takes no memory, and a buffer that doubled would take too much.
void gzip_cutter::begin_stretch() {
  own_.text.reserve(history + unit_ * text_a_unit + 2 * u64{text_piece});
  own_.bytes.reserve(unit_ * bytes_a_unit + 3 * input_piece);
  own_.tokens.reserve(unit_);
  own_.parts.clear();
  own_.lead = 1;
  own_.starts_round = false;
  text_end_ = token_end_ = counted_ = own_.history = 0;
}

}  // namespace lzend::detail::deflate
