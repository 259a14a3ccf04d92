// What a stretch of an archive's text holds: from the catalogue if that lists it, or else by a
// scan. The entries' offsets count from the start of the whole text.
#pragma once

#include "access/archive_state.hpp"

namespace lzend::detail {

struct listed_tar {
  /// Empty if it is no tar. A hard link has the offset and the size of its file.
  std::vector<entry> entries;
  /// As in `contents_options::on_flaw`.
  std::string flaw = {};
  bool is_partial = false;
};

listed_tar list_tar(archive_state& source, extent text);

/// Throws `errc::wrong_format`, with the reason, if `samtools faidx` would not index it.
std::vector<entry> list_records(archive_state& source, extent text);

u64 memory_of(const entry& listed);

}  // namespace lzend::detail
