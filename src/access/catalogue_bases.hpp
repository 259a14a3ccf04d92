// Versions have nearly the same rows, so an increment's catalogue is an increment too: on that of
// an ancestor.
#pragma once

#include <set>

#include "access/file_map.hpp"

namespace lzend::detail {

/// The ancestors of one of a file's archives. They last as long as `file`.
base_line ancestors_of(const storage& file, const file_map& map, const archive_part& part);

/// The catalogues of some archives, as bases. It leaves out those that cannot be read, or do not
/// fit.
class catalogue_bases {
 public:
  /// A catalogue of up to this size goes on from none, and a writer does not go on from it.
  static constexpr u64 small = kibibyte;

  catalogue_bases(u64 budget, bool is_for_writer);

  /// Adds those that it has not heard of yet.
  const base_list& add(const base_line& line);

 private:
  u64 most_memory_;
  bool is_for_writer_;
  base_list list_;
  std::set<std::pair<const storage*, u64>> known_;
};

/// Whether the bytes of a catalogue start like an increment.
bool needs_base(const std::string& catalogue);

}  // namespace lzend::detail
