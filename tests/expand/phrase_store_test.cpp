#include "expand/phrase_store.hpp"

#include <gtest/gtest.h>

#include "support/parsing.hpp"

namespace lzend::testing {
namespace {

using namespace detail;

class PhraseStore : public ::testing::Test {
 protected:
  void fill(const std::string& text, u64 full_tails = no_limit) {
    for (const phrase& next : parse(text, {}).phrases) {
      if (store_.size() == full_tails) store_.shorten_tails(phrase_store::full_tail / 2);
      store_.append({next.length, static_cast<phrase_id>(next.source + 1), next.byte});
    }
  }

  [[nodiscard]] std::string read(u64 offset, u64 length) const {
    std::string text(length, '\0');
    store_.read(offset, {as_bytes(text.data()), length});
    return text;
  }

  memory_account account_{1024 * mebibyte};
  phrase_store store_{account_};
};

TEST_F(PhraseStore, ReadsEveryRange) {
  const std::string text = mutated_copies(1, 90, 5);
  fill(text);
  for (u64 offset = 0; offset < text.size(); ++offset) {
    for (u64 length = 1; offset + length <= text.size(); ++length) {
      ASSERT_EQ(read(offset, length), text.substr(offset, length));
    }
  }
}

TEST_F(PhraseStore, ReadsPhrasesFromBeforeAndAfterItsTailsWereShortened) {
  const std::string text = mutated_copies(1, 200, 40, 4, 4);
  fill(text, 200);
  ASSERT_GT(store_.size(), 300U);
  for (u64 offset = 0; offset < text.size(); ++offset) {
    ASSERT_EQ(read(offset, std::min<u64>(text.size() - offset, 150)), text.substr(offset, 150));
  }
}

TEST_F(PhraseStore, ReadsAndComparesWhenItIsTooLargeForTheCache) {
  const std::string text = mutated_copies(1, 2'800'000, 3, 256, 3000);
  fill(text);
  ASSERT_GT(store_.bytes(), 16 * mebibyte);
  EXPECT_TRUE(read(0, text.size()) == text);
  std::string other = text;
  other[other.size() - 100000] ^= 1;
  const u8* end = as_bytes(other.data()) + other.size();
  EXPECT_TRUE(store_.ends_with(store_.size(), end, 99999));
  EXPECT_FALSE(store_.ends_with(store_.size(), end, 200000));
  EXPECT_EQ(store_.common_suffix(store_.size(), end, 200000), 99999U);
  EXPECT_LE(account_.used(), phrase_store::budget_for(store_.bytes()));
}

TEST_F(PhraseStore, FillsRunsPeriodsAndVersionsFromElsewhereInTheBuffer) {
  std::string text = growing_runs(200'000) + std::string(300'000, '\0') + fibonacci_word(200'000) +
                     mutated_copies(1, 7, 30'000, 26, 0) + mutated_copies(2, 3000, 100);
  fill(text);
  for (u64 offset = 0; offset + 70'000 < text.size(); offset += 9973) {
    ASSERT_TRUE(read(offset, 70'000) == text.substr(offset, 70'000)) << offset;
  }
  const auto agrees = [&] {
    return store_.ends_with(store_.size(), as_bytes(text.data()) + text.size(), text.size());
  };
  EXPECT_TRUE(agrees());
  for (u64 offset = 0; offset < text.size(); offset += 9973) {
    text[offset] ^= 1;
    ASSERT_FALSE(agrees()) << offset;
    text[offset] ^= 1;
  }
}

// Each phrase copies all of the one before it, so the last rests on a chain of a million copies,
// and the text is 500 GB long.
TEST_F(PhraseStore, FollowsVeryDeepChainsFarBeyondFourGibibytes) {
  constexpr u64 depth = 1'000'000;
  const std::string last = random_text(1, depth);
  for (u64 i = 0; i < depth; ++i) {
    store_.append({i + 1, static_cast<phrase_id>(i), static_cast<u8>(last[i])});
  }
  ASSERT_EQ(store_.text_size(), depth * (depth + 1) / 2);
  EXPECT_TRUE(read(store_.text_size() - depth, depth) == last);
  EXPECT_EQ(read(store_.text_size() - depth + 5, 100), last.substr(5, 100));
}

}  // namespace
}  // namespace lzend::testing
