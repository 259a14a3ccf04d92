// A block of sequences, with the layout and the hashes of the text that they spell.
#pragma once

#include "expand/sequence.hpp"
#include "format/block.hpp"
#include "format/v2/column.hpp"
#include "unwrap/text_layout.hpp"

namespace lzend::detail {

/// What a block adds to its frame. A block of literals has only `literals`.
struct block_totals {
  static constexpr u64 most_sequences = bit(16);
  static constexpr u64 most_series = bit(20);

  u64 sequences = 0;
  u64 literals = 0;
  /// Of the inner text.
  u64 text = 0;
  /// The bytes of line ends.
  u64 added = 0;
  u64 series = 0;
  /// How many are turned, and how many are changed in case.
  u64 stretches = 0;

  [[nodiscard]] bool is_group() const { return sequences != 0; }
  [[nodiscard]] u64 outer_text() const { return text + added; }

  [[nodiscard]] block_kind kind() const;
  block_totals& operator+=(const block_totals& more);
  /// Only a T block and a coded directory have the field `stretches`.
  void put(std::string& out, bool with_stretches) const;
  static block_totals read(field_reader& fields, bool with_stretches);
  bool operator==(const block_totals&) const = default;
};

/// The hash of the outer text from the frame's last check, or its start, up to `end`.
struct text_check {
  u64 end;
  u64 hash;
  bool operator==(const text_check&) const = default;
};

/// Positions count from the group's start.
struct sequence_group {
  std::vector<sequence> sequences;
  text_layout layout;
  std::vector<text_check> checks;

  /// What decoding a group takes at most, beside its payload.
  static u64 memory_for(const block_totals& totals) {
    return 96 * totals.sequences + 160 * (totals.series + totals.stretches);
  }

  [[nodiscard]] block_totals totals() const;

  /// Where the inner text ends that its turned stretches show, if its own starts at `inner_start`.
  [[nodiscard]] u64 inner_reach(u64 inner_start) const;

  /// Checks that the payload decodes to this group.
  [[nodiscard]] std::string payload(column_coder& coder, stream_decoder& decoder) const;
  /// Checks all that does not depend on other blocks. No phrase is longer than `limit`.
  static sequence_group read(const block& from, u64 limit, stream_decoder& decoder);

  bool operator==(const sequence_group&) const = default;
};

/// For a caller that wants the phrases of a text whose line ends have been taken out.
[[noreturn]] void throw_unwrapped();

/// The same for an increment whose base is not just the text before it.
[[noreturn]] void throw_hidden_sources();

/// For a sequence that does not fit the frame so far.
[[noreturn]] void throw_impossible_sequence(u64 offset);
/// For text that differs from a check in the block at `offset`.
[[noreturn]] void throw_wrong_text(u64 offset);
/// For a turned stretch that shows bytes from outside the frame.
[[noreturn]] void throw_impossible_turn(u64 offset);

}  // namespace lzend::detail
