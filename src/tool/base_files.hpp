#pragma once

#include <lzend/archive.hpp>

#include <string>
#include <vector>

#include "tool/messages.hpp"

namespace lzend::tool {

/// Opens the files and URLs of --base, where "-" is standard input, and takes their memory out of
/// `budget`. Throws a `failure` that names the file.
base_list open_bases(const std::vector<std::string>& paths, process_budget& budget, bool may_spool,
                     const warning_callback& notice);

}  // namespace lzend::tool
