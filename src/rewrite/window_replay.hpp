// The text of packed archives from front to back, through their index, with no frame held whole.
#pragma once

#include <lzend/codec.hpp>

#include "access/behind_archive.hpp"

namespace lzend::detail {

/// The little memory in which an archive is best replayed by windows, or 0 if a decoder does
/// better. Windows do if it is large, and its blocks are mostly raw, since those cost next to
/// nothing to read again.
u64 in_place_memory(const archive& source, const archive_part& part);

/// Reads some archives of one family. It starts within `first_memory`, and takes all of
/// `options.memory` once it has had to read too many blocks again. It checks all that a decoder
/// does. The text before a fault is passed on.
phrase_tally replay_by_windows(const archive& source, part_span family, u64 first_memory,
                               const decoder_options& options, const byte_callback& on_text);

}  // namespace lzend::detail
