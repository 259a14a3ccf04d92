// How a catalogue lists the entries of one member. Each row says how it differs from the one
// before, so the rows of two versions are mostly equal, even if their top directories are not.
#pragma once

#include <lzend/entry.hpp>

#include "format/fields.hpp"

namespace lzend::detail {

/// The rows for the stretch `text` of an archive's text.
struct member_rows {
  extent text;
  std::string rows;
};

/// The name of that stretch in the catalogue.
std::string catalogue_name(const extent& text);

class row_writer {
 public:
  /// The entries of one member are all from a tar, or all records.
  void put(std::string& rows, const entry& next);

 private:
  std::string name_;
  u64 end_ = 0;
  std::int64_t seconds_ = 0;
};

/// Whether these rows are records, rather than the entries of a tar.
bool lists_records(std::string_view rows);

/// Throws, for the catalogue at `offset`, unless every entry lies within the member's `size` bytes.
void read_rows(std::string_view rows, u64 size, u64 offset, const entry_callback& take);

}  // namespace lzend::detail
