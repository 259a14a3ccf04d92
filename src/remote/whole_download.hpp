#pragma once

#include <lzend/storage.hpp>

#include "remote/range_transfer.hpp"
#include "remote/remote_file.hpp"

namespace lzend::detail {

struct whole_download {
  std::shared_ptr<const storage> bytes;
  file_version version;
};

/// Fetches all of a file, which must be of the `known` version if there is one. Up to `memory`
/// bytes stay there, and a larger file goes to a temporary one if it `may_spool`.
whole_download download(remote_file& file, const std::optional<file_version>& known, u64 memory,
                        bool may_spool);

}  // namespace lzend::detail
