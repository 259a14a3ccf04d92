// Hides the end of a file from readers while it is being appended to.
//
// The writer holds a lock on one byte far beyond any file, whose place tells the old size. A reader
// can ask for that without taking a lock, and it goes when the writer dies. Where a file system has
// no such locks, a reader meets a torn end instead.
#pragma once

#include "base/bits.hpp"

namespace lzend::detail {

void hide_from(int descriptor, u64 size);
void show_all(int descriptor);

/// The size of a regular file, less what a writer hides.
u64 finished_size(int descriptor);

}  // namespace lzend::detail
