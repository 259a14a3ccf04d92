#pragma once

#include <lzend/contents.hpp>

#include <atomic>

#include "access/reading_budget.hpp"
#include "base/lru_cache.hpp"

namespace lzend::detail {

/// All that is kept of a tar member.
struct listed_tar {
  tar_listing listing;
  link_groups links;
  std::shared_ptr<const void> claim;  // A `name_budget::claim` for the other two.
};

/// Its keys are the members' numbers.
using listing_cache = lru_cache<listed_tar>;

/// Counts what lists of names take of an archive's budget: tar entries, FASTA records, and the
/// trees of those and of the members. Safe from many threads.
class name_budget {
 public:
  /// Its bytes are counted for as long as it lasts. It may outlast the `name_budget`.
  using claim = std::shared_ptr<const void>;

  explicit name_budget(const reading_budget& budget) : budget_(budget) {}

  /// Takes these bytes away from the archive's readers, and empties the caches if there is no other
  /// way. Throws `memory_error` if even that leaves no room.
  claim take(u64 bytes);
  /// The most that all claims may have together.
  [[nodiscard]] u64 most() const { return budget_.for_lists(); }
  /// Notes a cache whose listings hold claims.
  void add_cache(const std::shared_ptr<listing_cache>& cache);

 private:
  const reading_budget& budget_;
  std::shared_ptr<std::atomic<u64>> used_ = std::make_shared<std::atomic<u64>>(0);
  patient_mutex mutex_;
  std::vector<std::weak_ptr<listing_cache>> caches_;
};

}  // namespace lzend::detail
