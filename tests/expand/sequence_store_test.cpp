#include "expand/sequence_store.hpp"

#include <gtest/gtest.h>

#include <random>

namespace lzend::detail {
namespace {

u64 holder_by_scan(const sequence_store& store, u64 position) {
  u64 index = 0;
  while (store[index + 1].start <= position) ++index;
  return index;
}

TEST(SequenceStore, LocatesFromEveryEarlierSequence) {
  std::mt19937_64 random(1);
  sequence_store store;
  for (int count = 0; count < 200; ++count) {
    const u64 literals = 1 + random() % (count % 20 == 0 ? 100'000 : 50);
    store.add_literals(std::string(literals, 'a'));
    store.add({0, 0, literals});
  }
  for (u64 index = 0; index < store.size(); ++index) {
    for (u64 least = 0; least <= index; ++least) {
      ASSERT_EQ(store.locate(store[index].start, least), index);
      ASSERT_EQ(store.locate(store[index + 1].start - 1, least), index);
    }
  }
}

TEST(SequenceStore, FindsSourcesAtOldAndNewDistancesAfterTruncation) {
  std::mt19937_64 random(2);
  sequence_store store;
  store.add_literals("ab");
  store.add({0, 0, 2});
  for (int step = 0; step < 4000; ++step) {
    if (step % 100 == 99) store.truncate(store[store.size() - 1 - random() % 60].start);
    const u64 usual = 3 + 40 * (random() % 4);
    const u64 distance = std::min(store.text_size(), step % 3 == 0 ? 1 + random() % 9000 : usual);
    const u64 source = holder_by_scan(store, store.text_size() - distance);
    const u64 literals = 1 + random() % 9;
    store.add_literals(std::string(literals, 'a'));
    store.add({1, distance, literals});
    ASSERT_EQ(u64{store[store.size() - 1].source}, source) << "at step " << step;
  }
}

}  // namespace
}  // namespace lzend::detail
