// What a stretch of an archive's text holds: from the catalogue if that lists it, or else by a
// scan. The entries' offsets count from the start of the whole text.
#pragma once

#include <optional>

#include "inside/name_budget.hpp"

namespace lzend::detail {

struct member_listing {
  std::vector<entry> entries;
  /// Reserves `claimed` bytes: for the entries, and for a tree or an index of their names.
  name_budget::claim claim = nullptr;
  u64 claimed = 0;
  /// As in `extra_options::on_flaw`.
  std::string flaw = {};
  bool is_partial = false;
};

/// The result has no entries if the text is no tar. A hard link has the offset and the size of its
/// file.
member_listing list_tar(const archive& source, extent text);

/// The entry that the tree of that list has at a safe `path`, from one pass over the catalogue's
/// rows. It is empty unless that is enough to tell: then only the list can.
std::optional<entry> glance_at_tar(const archive& source, extent text, std::string_view path);

/// Throws `errc::wrong_format`, with the reason, if `samtools faidx` would not index it.
member_listing list_records(const archive& source, extent text);

}  // namespace lzend::detail
