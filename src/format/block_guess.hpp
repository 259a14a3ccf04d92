// What the first bytes at some offset tell of a block there, before any checksum is known to hold.
#pragma once

#include <optional>

#include "format/block.hpp"

namespace lzend::detail {

/// This much of a block tells whether it is worth hashing.
inline constexpr u64 telling_size = 64;
/// A search hashes whatever could be a block of at most this size.
inline constexpr u64 short_block = 4 * kibibyte;

/// The size that a block claims, if its first bytes could be a block's. It may pass the file's
/// end.
std::optional<u64> claimed_size(std::string_view head);

/// The start that the bytes at `offset` tell of, if they are a header, a mark or an end block.
std::optional<u64> start_told_at(u64 offset, std::string_view head);

/// Random bytes pass for the start of a long block once in a few thousand, so a search looks at
/// the first fields too.
bool looks_sound(std::string_view head, u64 size);

/// For a skippable block: whether it starts as a mark does, or as a block of originals of its kind.
bool has_its_tag(block_kind kind, field_reader payload);

}  // namespace lzend::detail
