#pragma once

#include <lzend/archive.hpp>

#include <map>

#include "format/packed.hpp"

namespace lzend::detail {

/// The catalogue of one archive. It only saves time, so one that is damaged, lacks its base or does
/// not fit the budget acts as if it listed nothing. Safe from many threads.
class catalogue {
 public:
  /// `bases` is called if it is an increment.
  catalogue(std::string bytes, u64 memory, const std::function<base_list()>& bases);

  /// The rows for the member that has this stretch, which counts from the start of that archive's
  /// own text. Nothing if it is not listed.
  [[nodiscard]] std::optional<std::string> rows_for(extent text) const;

 private:
  std::optional<archive> rows_;  // A catalogue is itself an archive, with a member for each list.
  /// For each stretch of the text, where its rows lie in the catalogue's own text.
  std::map<std::pair<u64, u64>, extent> listed_;
};

}  // namespace lzend::detail
