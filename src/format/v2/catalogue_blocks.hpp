// Where a packed archive keeps its catalogue: in blocks that a reader may skip, just before the
// directory. What they hold together is a small archive of its own.
#pragma once

#include "format/survey.hpp"

namespace lzend::detail {

/// The last block before the directory. It has one size, so that it can be found from there.
struct catalogue_locator {
  u64 position = 0;  // Of the catalogue's first block.
  u64 text_size = 0;

  [[nodiscard]] std::string payload() const;
  /// Nothing if the archive has none, or it is damaged.
  static std::optional<catalogue_locator> find(const storage& file, const archive_place& place);
};

/// Where the blocks of the catalogue begin that lie just before the directory, or else that does.
u64 catalogue_start(const storage& file, const archive_place& place);

/// The bytes of the catalogue of an archive with this much text. They are empty if it has none that
/// is whole and takes at most `memory`.
std::string read_catalogue(const storage& file, const archive_place& place, u64 text_size,
                           u64 memory);

}  // namespace lzend::detail
