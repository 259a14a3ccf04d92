// What -d, -t and --verify do with --originals.
#pragma once

#include "cli/files/tasks.hpp"

namespace lzend::cli {

/// Passes on all files of an archive as they came, back to back, and returns them.
contents decode_originals(command& run, task& job, const std::string& path,
                          const byte_callback& consumer);

/// Checks all that -t does, and then rebuilds each original. One that fails is reported.
void test_originals(command& run, const std::string& path);

}  // namespace lzend::cli
