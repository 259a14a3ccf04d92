#include "expand/kin_order.hpp"

#include <numeric>

namespace lzend::detail {
namespace {

/// The literal that a sequence's first byte is a copy of, or one on the way there.
u64 origin_of(const sequence_store& store, u64 index) {
  constexpr u64 most_steps = 16;
  u64 position = store[index].start;
  for (u64 step = 0; step < most_steps && !store[index].is_literal(position); ++step) {
    position -= store[index].distance;
    index = store.locate_source(store[index], position);
  }
  return store[index].literal_at(std::max(position, store[index].literals_start()));
}

}  // namespace

kin_order::kin_order(const sequence_store& store, u64 threads)
    : store_(store), batches_(divide_up(store.size(), batch_size)) {
  // They are sorted by counting, into at most as many ranks as there are batches.
  const u64 literals_a_rank = store.used_literals() / (batches_.size() + 1) + 1;
  std::vector<u64> ranks(batches_.size());
  share_out(jobs(), threads, [&](u64 job) {
    for (u64 i = job * job_size; i < end_of(job); ++i)
      ranks[i] = origin_of(store, i * batch_size) / literals_a_rank;
  });
  std::vector<u64> starts(batches_.size() + 2);
  for (const u64 rank : ranks) ++starts[rank + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (u64 i = 0; i < ranks.size(); ++i) batches_[starts[ranks[i]]++] = i;
}

void kin_order::fetch(u64 first) const {
  for (u64 i = 0, count = count_from(first); i < count; i += 2) prefetch(&store_[first + i]);
}

}  // namespace lzend::detail
