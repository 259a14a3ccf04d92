#pragma once

#include <lzend/archive.hpp>
#include <lzend/entry.hpp>

#include "base/bits.hpp"

namespace lzend::detail {

/// Passes on some bases of a FASTA record, with no line ends. It reads no text beyond `end`.
void copy_bases(const archive& source, const entry& record, extent wanted, u64 end,
                const byte_callback& output);

}  // namespace lzend::detail
