// What an append in place leaves at the end of a file if it is killed: the start of an increment. A
// file that was cut looks the same.
#pragma once

#include "format/survey.hpp"

namespace lzend::detail {

/// Whether all from `start` on, which is no whole archive, could be that. It reads little.
bool is_torn_append(const storage& file, u64 start);

/// How such an end can be mended: the file keeps its bytes before `offset`, and gets `bytes` there.
struct end_repair {
  static constexpr u64 most_names = 3;

  u64 offset;
  /// The end block if nothing else is missing. Otherwise all of the torn archive goes.
  std::string bytes;
  /// The first members that its marks tell of.
  std::vector<std::string> names;
};

/// It checks every block. Throws `data_error` if more would be lost than one unfinished archive.
end_repair plan_repair(const storage& file, u64 start);

}  // namespace lzend::detail
