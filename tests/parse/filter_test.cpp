// The leap engine's filters may say "yes" wrongly, but never "no".
#include <gtest/gtest.h>

#include <random>

#include "parse/leap/start_filter.hpp"
#include "support/texts.hpp"

namespace lzend::detail {
namespace {

TEST(Kernels, WordSumsAreThoseOfAPlainLoop) {
  // The largest bytes are the first to overflow a narrow sum.
  for (const std::string& text : {testing::random_text(1, 9000, 200), std::string(9000, '\xFF')}) {
    const u8* bytes = as_bytes(text.data());
    for (const kernels* code : {&portable_kernels(), &best_kernels()}) {
      for (const u64 width : {0U, 8U, 24U, 32U, 40U, 2040U, 2048U, 2056U, 8200U}) {
        scan_sums expected{};
        for (u64 first = 0; first < expected.size(); ++first) {
          for (u64 at = 0; at < width; at += word_bytes) {
            expected.at(first) += load_word(bytes + first + at);
          }
        }
        scan_sums found;
        code->sum_words(bytes, width, found);
        EXPECT_EQ(found, expected) << "width " << width;
      }
    }
  }
}

TEST(OffsetFilter, KeepsEveryPairAsItGrowsAndPassesFewOthers) {
  constexpr u64 count = 100'000;
  memory_account account(no_budget);
  offset_filter filter(account);
  for (u64 i = 0; i < count; ++i) filter.add(offset_filter::key_of(i), i % 64);
  filter.commit();
  u64 others = 0;
  for (u64 i = 0; i < count; ++i) {
    const u64 offsets = filter.offsets(offset_filter::key_of(i));
    ASSERT_NE(offsets & bit(i % 64), 0U);
    others += static_cast<u64>(std::popcount(offsets)) - 1;
  }
  EXPECT_LT(others, count);
}

TEST(StartFilter, ListsARepeatedStartInEveryShapeAndLittleElse) {
  constexpr u64 tau = 32;
  constexpr u64 size = 30'000;
  constexpr u64 start = 5000;
  const std::string version = testing::random_text(2, size, 4);
  memory_account account(no_budget);
  const fingerprint prints;
  text_window window(account, prints);
  window.reserve(2 * size + cache_line);
  window.append(version + version);
  start_filter filter(account, window, tau, best_kernels());
  filter.add(start, 20'000);
  filter.commit();

  constexpr u64 repeat = size + start;
  for (const u64 before : {1U, 63U, 64U, 255U, 256U, 1024U, 4095U, 4096U}) {
    for (const u64 after : {33U, 255U, 256U, 768U, 1024U, 2048U, 5120U, 16'384U, 20'000U}) {
      std::vector<u64> all;
      std::vector<u64> found;
      start_filter::span rest{repeat - before + 1, repeat + after - tau - 1};
      while (rest.first <= rest.last) {
        filter.scan_part(rest, repeat - before, repeat + after, found);
        all.insert(all.end(), found.begin(), found.end());
      }
      EXPECT_EQ(all, std::vector<u64>{repeat}) << before << " before, " << after << " after";
    }
  }
}

}  // namespace
}  // namespace lzend::detail
