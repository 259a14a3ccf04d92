#pragma once

#include "format/frame_loader.hpp"

namespace lzend::detail {

/// Checks the blocks of a packed archive and their order, as a decoder does from front to back, but
/// reads no block of literals. It holds one block at a time.
phrase_tally check_all_but_literals(const storage& file, const archive_place& place);

}  // namespace lzend::detail
