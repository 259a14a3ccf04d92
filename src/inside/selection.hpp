// From patterns to files, first among the members and then inside them.
#pragma once

#include <lzend/contents.hpp>

namespace lzend::detail {

using file_callback = std::function<bool(const selected_file&)>;
using listing_source = std::function<std::shared_ptr<const tar_listing>(std::size_t member)>;

/// Does the work of `contents::select`. It gets the listings of tars from `inside`.
std::vector<std::string> select_files(const contents& all, const selection& wanted,
                                      const exclusion& excluded, const file_callback& take,
                                      const listing_source& inside);

}  // namespace lzend::detail
