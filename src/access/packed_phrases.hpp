#pragma once

#include "access/packed_blocks.hpp"

namespace lzend::detail {

/// As `frame_reader::phrases`, for a packed frame. Each literal ends one phrase, so `first` is also
/// the number of a literal.
std::vector<phrase> packed_phrases(packed_blocks& blocks, const packed_frame& map, u64 first,
                                   u64 before);

}  // namespace lzend::detail
