#pragma once

#include <lzend/contents.hpp>

#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "base/lru_cache.hpp"

namespace lzend::detail {

/// The listings of tar members, by the members' numbers.
using listing_cache = lru_cache<tar_listing>;

/// Counts what lists of names take of an archive's budget: members, tar entries, FASTA records and
/// their trees. Safe from many threads.
class name_budget {
 public:
  /// Its bytes are counted as long as it lasts, which may be longer than the budget does.
  using claim = std::shared_ptr<const void>;

  /// Null if there is no room below `most`, even after the caches have been emptied.
  claim take(u64 bytes, u64 most);
  [[nodiscard]] u64 used() const { return *used_; }
  /// A cache of things that hold claims.
  void add_cache(const std::shared_ptr<listing_cache>& cache);

 private:
  std::shared_ptr<std::atomic<u64>> used_ = std::make_shared<std::atomic<u64>>(0);
  std::mutex mutex_;
  std::vector<std::weak_ptr<listing_cache>> caches_;
};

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
