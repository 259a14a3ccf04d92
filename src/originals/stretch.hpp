// A gzip file is cut into stretches, each of which is stored and rebuilt on its own. A stretch
// starts at a known bit, and needs only the text just before it.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "originals/deflate.hpp"

namespace lzend::detail::deflate {

/// What the format allows a stretch.
inline constexpr u64 most_stretch_bytes = bit(21);
inline constexpr u64 most_stretch_text = bit(23);
inline constexpr u64 most_stretch_tokens = bit(18);
inline constexpr u64 most_stretch_parts = bit(13);
inline constexpr u64 most_history = bit(18);

/// So many zeros follow the text of a stretch in its buffer.
inline constexpr u64 text_slack = 32;

/// The values are those of the format.
enum class part_kind : u8 {
  bytes,        ///< Of a gzip header, a trailer, or anything else that is no block.
  trailer,      ///< A right one, of a member whose text all lies in this stretch.
  stored,       ///< This and the next three are blocks.
  fixed,        //
  usual_table,  ///< Its table follows from its tokens.
  given_table,
};

/// What the writer did at the end of a block. The values are those of the format.
enum class block_end : u8 {
  full,    ///< It had enough tokens, and had looked at the text beyond.
  flush,   ///< It had no more text.
  refill,  ///< The same, and it went on with all of its window in the hash table, as pigz does.
  forget,  ///< The same, and it went on with none.
};

/// What tells where a block ends: its recipe, or the hash of pigz or the sum of GNU gzip. The
/// values are those of the format.
enum class landmark_rule : u8 { none, shifted, summed };

/// A block, as far as it lies in the stretch, or some bytes between blocks.
struct part {
  part_kind kind = part_kind::bytes;
  bool is_final = false;
  bool lacks_start = false;
  bool lacks_end = false;
  block_end end = block_end::full;
  landmark_rule landmark = landmark_rule::none;
  /// The bits that fill up a byte, before bytes, a trailer, or the size of a stored block.
  u8 padding = 0;
  /// Where it ends in the stretch's text, history included, and in its tokens.
  u32 text_end = 0;
  u32 token_end = 0;
  /// The bytes, or a given table.
  std::string bytes = {};

  // Only for finding a recipe.
  /// The first position of the text that one of its tokens copies.
  u32 lowest_source = ~u32{0};
  /// Whether it ends where one of pigz's pieces may.
  bool ends_round = false;

  [[nodiscard]] bool has_tokens() const { return kind >= part_kind::fixed; }
};

struct stretch {
  /// `history` bytes from before it, its own, and the slack.
  std::string text;
  u32 history = 0;
  /// The bits of its first byte that belong to the stretch before, below a 1.
  u8 lead = 1;
  std::vector<part> parts;
  std::vector<token> tokens;
  /// As the file has them. The bits of a last byte that is not full are left to the next stretch.
  std::string bytes;

  // Only for finding a recipe.
  /// Where the text starts that its writer seems to have known.
  u32 first_known = 0;
  /// Whether it starts where one of pigz's pieces may.
  bool starts_round = false;
  /// The level that the member's header suggests.
  int likely_level = 6;

  [[nodiscard]] u32 text_end() const { return static_cast<u32>(text.size() - text_slack); }
  /// Where its writer had run out of text.
  [[nodiscard]] u32 end_seen_in(const part& block) const {
    return block.end == block_end::full ? text_end() : block.text_end;
  }
  [[nodiscard]] std::string_view own_text() const {
    return std::string_view(text).substr(history, text_end() - history);
  }
};

/// Gives `out` the bytes that the parts and the tokens of a stretch make. False unless they are
/// exactly `size`.
bool write_stretch(const stretch& from, u64 size, std::string& out);

/// A member's trailer, for a text with this CRC-32 and this size.
std::string trailer_of(u64 crc, u64 size);

}  // namespace lzend::detail::deflate
