// What -d, -t and --verify share: decoding a whole file.
#pragma once

#include "tasks.hpp"

namespace lzend::cli {

/// Decodes on a thread of its own, within `memory`, and passes the text to `consumer` on this one.
/// Returns what the file's index says, if it can seek.
std::optional<archive_info> decode(command& run, task& job, const std::string& path,
                                   std::uint64_t memory, const byte_callback& consumer);

}  // namespace lzend::cli
