#pragma once

#include <string>
#include <vector>

#include "cli/flags/options.hpp"

namespace lzend::cli {

/// The refusal of one part of a run, with a figure that also covers the parts that would be refused
/// after it: the parser, and the windows of the sources.
memory_error with_whole_figure(const memory_error& problem, const options& settings,
                               const std::vector<std::string>& inputs,
                               std::uint64_t library_memory);

}  // namespace lzend::cli
