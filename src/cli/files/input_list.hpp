// Inputs that the command line does not name one by one: lists and directories.
#pragma once

#include <string>
#include <vector>

#include "cli/flags/options.hpp"
#include "cli/reporter.hpp"

namespace lzend::cli {

/// Appends the names in a list. `path` may be "-".
void read_list(const std::string& path, char separator, std::vector<std::string>& names);

/// Adds the patterns of --exclude-from.
void read_exclusions(const std::string& path, exclusion& excluded);

/// The inputs, after -r has replaced each directory by the files below it, sorted by name, and
/// --exclude and --exclude-compressed have taken their share. `walked` gets the directories.
std::vector<std::string> chosen_inputs(const options& settings, reporter& report,
                                       std::vector<std::string>& walked);

}  // namespace lzend::cli
