#pragma once

#include <string>

#include "base/bits.hpp"

namespace lzend::detail {

/// Adds up the most that a `name_tree` of some names takes, before it is built.
class tree_cost {
 public:
  void add(std::string_view name);
  [[nodiscard]] u64 bytes() const;

 private:
  std::string last_;
  u64 count_ = 0;
  u64 directories_ = 0;
  u64 name_bytes_ = 0;
};

}  // namespace lzend::detail
