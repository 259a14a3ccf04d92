#include "codec/past_sifting.hpp"

#include "base/jobs.hpp"

namespace lzend::detail {
namespace {

/// How far from an anchor a match may go on with no other anchor.
constexpr u64 anchor_reach = 256;
/// Whole blocks would push the pages that have been kept out of the cache.
constexpr u64 fetch_reach = 128 * kibibyte;
/// A storage that was told of all the blocks at once would fetch them from first to last.
constexpr u64 announced_ahead = 8 * mebibyte;

struct sifted_block {
  const frame_block* from = nullptr;
  block_loader loader;
  byte_buffer literals;
  anchor_sieve::findings anchors;
};

}  // namespace

// The blocks come from last to first, so the first place that an anchor is found at is its last.
std::vector<anchor> sift_past(const borrowed_past& past, const anchor_sieve& sieve,
                              const text_judge& judge, frame_cache& cache, u64 threads, u64 spare) {
  const std::vector<frame_block>& blocks = past.map.literal_blocks;
  for (const frame_block& next : blocks) cache.skip_literals(next.entry.totals.literals);
  cache.narrow_fetches(fetch_reach);
  std::vector<anchor> all;
  std::vector<bool> is_known(sieve.size());
  const auto take = [&](const sifted_block& done) {
    for (const u32 number : done.anchors.found) {
      if (is_known[number]) continue;
      is_known[number] = true;
      const u64 offset = done.anchors.places[number] - 1;
      all.push_back({done.from->first_literal + offset, sieve.hash_of(number)});
      cache.put_pages(done.from->first_literal, done.literals.view(),
                      offset - std::min(offset, anchor_reach), offset + anchor_reach);
    }
  };
  job_pool<sifted_block> jobs(static_cast<unsigned>(threads));
  jobs.fit(spare, 2 * past.map.block_memory + 3 * sizeof(u32) * sieve.size());
  u64 announced = blocks.size();
  u64 ahead = 0;
  for (u64 number = blocks.size(); number-- > 0; ahead -= blocks[number].entry.size) {
    for (; announced != 0 && ahead < announced_ahead; ahead += blocks[announced].entry.size)
      blocks[--announced].announce_to(past.file());
    if (jobs.full()) take(jobs.finish());
    jobs.next().from = &blocks[number];
    const u64 count = blocks[number].entry.totals.literals;
    jobs.start(count, [&, count](sifted_block& own) {
      own.loader.literals(past.file(), *own.from, own.literals.resize(count), count);
      sieve.sift(own.literals.view(), judge, own.anchors);
    });
  }
  while (!jobs.empty()) take(jobs.finish());
  std::ranges::sort(all, {}, &anchor::position);
  return all;
}

}  // namespace lzend::detail
