// The table at the start of a dynamic block, which gives the lengths of its codes.
#pragma once

#include <optional>
#include <span>

#include "originals/bit_stream.hpp"
#include "originals/deflate.hpp"

namespace lzend::detail::deflate {

/// No table has more bytes.
inline constexpr u64 largest_table = 512;

/// The last byte is filled with zeros.
struct code_table {
  std::string bytes;
  u64 bits = 0;
  code_lengths lengths;
};

/// Those of a block with fixed codes.
const code_lengths& fixed_lengths();

/// Nothing if the bits are no table.
std::optional<code_table> read_table(bit_reader& in);

/// The table that zlib and GNU gzip write for these tokens, which spell `text`.
code_table usual_table(std::span<const token> tokens, const u8* text);

}  // namespace lzend::detail::deflate
