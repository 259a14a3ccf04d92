#pragma once

#include "access/behind_archive.hpp"

namespace lzend::detail {

/// The options with which these archives stay as small when they are parsed again.
///
/// A header has only the level that its archive was started with, and an append may have used a
/// higher one. That shows in the blocks: the last one of such an append is smaller than the
/// header's level would make it. So this codes those blocks again, within `memory`, and raises the
/// level until it does as well. With no memory, it gives what the headers say.
parser_options options_to_keep(const archive& source, part_span parts, u64 memory);

}  // namespace lzend::detail
