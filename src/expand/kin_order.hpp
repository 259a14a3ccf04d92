#pragma once

#include "base/jobs.hpp"
#include "expand/sequence_store.hpp"

namespace lzend::detail {

/// A store's sequences in batches, in the order of where their text was new. So the versions of one
/// place come together, and a pass that looks at their sources finds those in the cache.
class kin_order {
 public:
  static constexpr u64 batch_size = sequence_store::link_batch;

  /// The store need not be linked.
  kin_order(const sequence_store& store, u64 threads);
  static u64 memory_for(u64 sequences) { return 3 * sizeof(u64) * (sequences / batch_size); }

  /// Calls `work(first sequence, count)` for each batch. `make_work()` makes one for a few hundred.
  template <class MakeWork>
  void visit(u64 threads, MakeWork make_work) const {
    share_out(jobs(), threads, [&](u64 job) {
      auto work = make_work();
      for (u64 i = job * job_size, end = end_of(job); i < end; ++i) {
        if (i + 1 < end) fetch(batches_[i + 1] * batch_size);
        work(batches_[i] * batch_size, count_from(batches_[i] * batch_size));
      }
    });
  }

 private:
  static constexpr u64 job_size = 256;

  [[nodiscard]] u64 jobs() const { return divide_up(batches_.size(), job_size); }
  [[nodiscard]] u64 end_of(u64 job) const {
    return std::min((job + 1) * job_size, batches_.size());
  }
  [[nodiscard]] u64 count_from(u64 first) const {
    return std::min(batch_size, store_.size() - first);
  }
  void fetch(u64 first) const;

  const sequence_store& store_;
  std::vector<u64> batches_;
};

}  // namespace lzend::detail
