#include "expand/kin_order.hpp"

namespace lzend::detail {
namespace {

/// Where a sequence's first byte was new, or some way there.
u64 origin_of(const sequence_store& store, u64 index) {
  constexpr u64 most_steps = 16;
  u64 position = store[index].start;
  for (u64 step = 0; step < most_steps && !store[index].is_literal(position); ++step) {
    position -= store[index].distance;
    index = store.locate_source(store[index], position);
  }
  return position;
}

}  // namespace

kin_order::kin_order(const sequence_store& store, u64 threads)
    : store_(store), threads_(threads), batches_(divide_up(store.size(), batch_size)) {
  share_out(jobs(), threads, [&](u64 job) {
    for (u64 i = job * job_size; i < end_of(job); ++i)
      batches_[i] = {origin_of(store, i * batch_size), i * batch_size};
  });
  std::ranges::sort(batches_, {}, &batch::origin);
}

void kin_order::fetch(u64 first) const {
  for (u64 i = 0, count = count_from(first); i < count; i += 2) prefetch(&store_[first + i]);
}

}  // namespace lzend::detail
