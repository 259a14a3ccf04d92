// From patterns to files, first among the members and then inside them.
#pragma once

#include <lzend/contents.hpp>

namespace lzend::detail {

using file_callback = std::function<bool(const selected_file&)>;
using listing_source = std::function<std::shared_ptr<const tar_listing>(std::size_t member)>;

/// What selecting needs of a member, beyond what a `contents` tells everyone.
struct member_access {
  listing_source inside;
  /// The text that reading it takes, also if it is an original.
  std::function<extent(std::size_t member)> text_of;
};

/// Does the work of `contents::select`.
std::vector<std::string> select_files(const contents& all, const selection& wanted,
                                      const exclusion& excluded, const file_callback& take,
                                      const member_access& members);

}  // namespace lzend::detail
