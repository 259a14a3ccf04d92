#pragma once

#include <lzend/entry.hpp>

#include <optional>
#include <vector>

namespace lzend::grep {

/// Remembers each pattern's next match in one line. A pattern that matches rarely would otherwise
/// be sought through the rest of the line again after every match of another.
class next_matches {
 public:
  /// Comes before each new line.
  void forget() { known_.clear(); }

  /// `search()` gives the first match of a pattern from `from` on. The patterns are asked
  /// about in order, and `from` never falls within a line.
  template <class Search>
  std::optional<extent> of(std::size_t number, std::size_t from, Search search) {
    if (number == known_.size()) return known_.emplace_back(search());
    std::optional<extent>& known = known_[number];
    if (known && known->offset < from) known = search();
    return known;
  }

 private:
  std::vector<std::optional<extent>> known_;
};

}  // namespace lzend::grep
