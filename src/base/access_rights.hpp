// Who may read and write a file.
#pragma once

namespace lzend::detail {

/// Gives a new file the owner, the group, the mode, the ACL and the other extended attributes of an
/// old one. Throws `errc::io` unless the same people can then read and write it.
void copy_access_exactly(int old_file, int new_file);

}  // namespace lzend::detail
