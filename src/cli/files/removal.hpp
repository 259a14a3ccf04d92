#pragma once

#include "cli/files/tasks.hpp"

namespace lzend::cli {

/// Carries out --rm for a finished task. Unless the output is a synced file that keeps all that the
/// inputs held, and there are no more warnings than before the task, it keeps them and says why.
void remove_inputs(command& run, const task& finished, bool output_is_file,
                   std::uint64_t old_warnings);

}  // namespace lzend::cli
