// A block may hold an archive as it is: a member that does not compress, or the catalogue. Where a
// file breaks off just behind such an archive, it looks like one that was added after a tear.
#pragma once

#include <lzend/entry.hpp>

#include <span>

#include "format/block.hpp"
#include "format/file_bytes.hpp"

namespace lzend::detail {

/// Whether there is a sign that the whole archive at `inner` is what the block at offset `bad`
/// stores. `sizes` are those of the members that the mark before that block notes, sorted.
bool seems_stored(const storage& file, u64 bad, extent inner, std::span<const u64> sizes);

/// The sizes of the members that a block notes, sorted. There are none unless it is a sound mark.
std::vector<u64> sizes_noted_in(const block& any);

}  // namespace lzend::detail
