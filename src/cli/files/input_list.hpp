// Inputs that the command line does not name one by one: lists and directories.
#pragma once

#include <string>
#include <vector>

#include "cli/flags/options.hpp"
#include "cli/reporter.hpp"

namespace lzend::cli {

/// What a run holds for one input: its name in a few places, and its status.
inline std::uint64_t memory_of_input(const options& settings, const std::string& path) {
  return 768 + 8 * (settings.prefix.size() + path.size());
}

/// Adds what --files-from, --exclude-from or --region-file lists. `path` may be "-".
void read_inputs(const std::string& path, options& settings);
void read_exclusions(const std::string& path, options& settings);
void read_regions(const std::string& path, options& settings);

/// The inputs, after -r has replaced each directory by the files below it, sorted by name, and
/// --exclude and --exclude-compressed have taken their share. `walked` gets the directories.
std::vector<std::string> chosen_inputs(const options& settings, reporter& report,
                                       std::vector<std::string>& walked);

}  // namespace lzend::cli
