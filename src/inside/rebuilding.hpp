#pragma once

#include "inside/original_table.hpp"

namespace lzend::detail {

/// Passes on a range of one of the archive's originals. Each stretch is checked before any of it
/// goes out, and a whole file against its SHA-256 at the end. `planned_end` is as for
/// `archive::copy`.
void rebuild(const archive& source, const placed_original& file, extent range,
             const byte_callback& output, u64 planned_end);

}  // namespace lzend::detail
