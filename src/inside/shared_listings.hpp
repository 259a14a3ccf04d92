#pragma once

#include <deque>

#include "access/catalogue_bases.hpp"
#include "inside/catalogue.hpp"
#include "inside/name_budget.hpp"

namespace lzend::detail {

/// What all listings of one open archive share: its catalogues, and the budget for names. Safe from
/// many threads.
class shared_listings {
 public:
  /// It lasts as long as any copy of the archive does.
  static shared_listings& of(const archive& source);

  explicit shared_listings(const archive& source);

  [[nodiscard]] name_budget& names() { return names_; }
  /// The rows that a catalogue has for this stretch of the file's text, if one lists it.
  std::optional<std::string> rows_for(extent text);

 private:
  std::shared_ptr<const catalogue> catalogue_of(u64 part);

  const storage& file_;
  const file_map& map_;
  u64 memory_;
  name_budget names_;
  patient_mutex mutex_;
  catalogue_bases bases_;
  /// The last few that were used, with the numbers of their parts.
  std::deque<std::pair<u64, std::shared_ptr<const catalogue>>> catalogues_;
};

}  // namespace lzend::detail
