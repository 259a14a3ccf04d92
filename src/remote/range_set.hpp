#pragma once

#include <lzend/entry.hpp>

#include <map>
#include <optional>

#include "base/bits.hpp"

namespace lzend::detail {

/// A set of offsets, as ranges that neither overlap nor touch.
class range_set {
 public:
  void add(extent range);
  void remove(extent range);
  void clear() { ends_.clear(); }

  /// The first of its ranges that ends behind `offset`, less what lies before that.
  [[nodiscard]] std::optional<extent> first_from(u64 offset) const;
  /// The end of the last range that ends by `offset`, or 0.
  [[nodiscard]] u64 last_end_by(u64 offset) const;
  /// How many offsets in a row it has, from `offset` on.
  [[nodiscard]] u64 run_from(u64 offset) const;
  /// How many ranges it has.
  [[nodiscard]] u64 count() const { return ends_.size(); }

 private:
  std::map<u64, u64> ends_;  // From each end to its start.
};

}  // namespace lzend::detail
