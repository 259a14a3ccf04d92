// What -d, -t and --verify share: decoding a whole file.
#pragma once

#include "cli/files/tasks.hpp"

namespace lzend::cli {

/// Decodes on a thread of its own, within `memory`, and passes the text to `consumer` on this one.
/// With no consumer it only checks. Returns the archive, if the file can seek and has an index.
std::optional<archive> decode(command& run, task& job, const std::string& path,
                              std::uint64_t memory, const byte_callback& consumer);

}  // namespace lzend::cli
