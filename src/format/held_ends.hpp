// A block may hold the end of another archive as it is. Were the file to break off just there, that
// would pass for its own end. So an increment says beforehand where its next block has such ends.
#pragma once

#include <vector>

#include "format/block.hpp"
#include "format/file_bytes.hpp"

namespace lzend::detail {

/// Where sound end blocks end in these bytes.
std::vector<u64> ends_in(std::string_view bytes);

/// The payload of the block that goes before one with this payload. Empty if none is needed.
std::string note_of_ends(std::string_view payload);

/// Where the last block of the torn archive at `start` is known to hold the ends of others, as
/// offsets of the file, in order. `before` is the block before that one, or `start` if there is
/// none.
std::vector<u64> held_ends(const storage& file, u64 start, u64 before, u64 last);

}  // namespace lzend::detail
