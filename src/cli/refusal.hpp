#pragma once

#include <string>
#include <vector>

#include "cli/flags/options.hpp"

namespace lzend::cli {

/// The refusal of one part of a run, with a figure that also covers the parts that would be refused
/// after it: the parser, and the windows of the sources. `least_to_append` is what the archive that
/// is being appended to needs, or 0.
memory_error with_whole_figure(const memory_error& problem, const options& settings,
                               const std::vector<std::string>& inputs, std::uint64_t library_memory,
                               std::uint64_t least_to_append);

}  // namespace lzend::cli
