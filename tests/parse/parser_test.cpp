// What a parser does beside finding phrases: collisions, frames, errors and reuse.
#include <gtest/gtest.h>

#include "parse/text_window.hpp"
#include "support/archives.hpp"

namespace lzend::testing {
namespace {

using detail::mebibyte;

class Parser : public ::testing::TestWithParam<engine> {};

TEST_P(Parser, RecoversFromCollisionsOfWeakFingerprints) {
  std::uint64_t collisions = 0;
  for (unsigned seed = 0; seed < 200; ++seed) {
    const std::string text = mutated_copies(seed, 40 + seed, 40, 2, 2);
    detail::engine_tuning tuning = tiny_tuning(seed % 2 == 0 ? 32 : 4);
    tuning.fingerprint_bits = 2;  // The only such prime is 3, so every run is the same.
    tuning.first_phase = 100;
    const recording found = parse(text, options_for(GetParam()), tuning);
    ASSERT_EQ(expand(found.phrases), text);
    ASSERT_EQ(found.text, text);
    collisions += found.events.collisions;
  }
  EXPECT_GT(collisions, 10U);
}

TEST_P(Parser, EndsFramesAtTheBudgetAndIsExactWithinEach) {
  const std::string text = random_text(7, 900'000) + mutated_copies(7, 1000, 100);
  parser_options options = options_for(GetParam(), 1000);
  options.memory = GetParam() == engine::leap ? 5 * mebibyte : 10 * mebibyte;
  const recording found = parse(text, options);
  ASSERT_GT(found.breaks.size(), 2U);
  EXPECT_TRUE(expand(found.phrases) == text);
  EXPECT_TRUE(found.text == text);

  const recording cut = parse(text, options, {}, 5000);
  EXPECT_TRUE(cut.phrases == found.phrases);
  EXPECT_EQ(cut.breaks, found.breaks);

  lengths expected;
  std::size_t start = 0;
  auto ends = found.breaks;
  ends.emplace_back(found.phrases.size(), text.size());
  for (const auto& [phrases, end] : ends) {
    const lengths own =
        parse(text.substr(start, end - start), options_for(engine::leap, 1000)).phrase_lengths();
    expected.insert(expected.end(), own.begin(), own.end());
    ASSERT_EQ(expected.size(), phrases);
    start = end;
  }
  EXPECT_TRUE(found.phrase_lengths() == expected);
}

TEST_P(Parser, WithoutALimitEndsTheFrameWhenAPhraseOutgrowsTheBudget) {
  const std::string text(GetParam() == engine::leap ? 20 * mebibyte : mebibyte, 'z');
  parser_options options = options_for(GetParam(), no_limit);
  options.memory = (GetParam() == engine::leap ? 12 : 32) * mebibyte;
  const recording found = parse(text, options);
  EXPECT_FALSE(found.breaks.empty());
  EXPECT_TRUE(decode(encode(text, options)) == text);
}

TEST_P(Parser, GivesWayWhenItsBudgetShrinks) {
  const std::string text = random_text(8, 1'000'000);
  recording found;
  parser own(found, options_for(GetParam(), 100));
  own.feed(text);
  own.set_memory(10 * mebibyte);
  own.feed("more");
  own.finish();
  EXPECT_FALSE(found.breaks.empty());
  EXPECT_TRUE(expand(found.phrases) == text + "more");
  EXPECT_THROW(own.set_memory(1000), memory_error);
}

TEST_P(Parser, RefusesImpossibleOptions) {
  recording found;
  EXPECT_EQ(cause_of([&] { parser(found, options_for(GetParam(), 0)); }), errc::bad_argument);
  parser_options options = options_for(GetParam(), 64 * mebibyte);
  options.memory = 32 * mebibyte;
  EXPECT_EQ(cause_of([&] { parser(found, options); }), errc::out_of_memory);
}

TEST_P(Parser, StartsAfreshAfterFinishAndStaysFailedAfterAnError) {
  std::vector<phrase> phrases;
  bool fail = false;
  const auto take = [&](const phrase& next) {
    if (std::exchange(fail, false)) throw std::domain_error("full");
    phrases.push_back(next);
  };
  parser own(take, options_for(GetParam()));
  for (int round = 0; round < 2; ++round) {
    phrases.clear();
    own.feed("ababaaaaaac");
    own.finish();
    EXPECT_EQ(phrases.size(), 5U);
    EXPECT_EQ(expand(phrases), "ababaaaaaac");
  }
  fail = true;
  own.feed("abc");
  EXPECT_THROW(own.finish(), std::domain_error);
  EXPECT_THROW(own.feed("abc"), std::domain_error);
}

INSTANTIATE_TEST_SUITE_P(Engines, Parser, ::testing::Values(engine::leap, engine::phased),
                         [](auto own) { return own.param == engine::leap ? "Leap" : "Phased"; });

TEST(Leap, FalseHitsInTheSuffixTableChangeNothing) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    const std::string text = mutated_copies(seed, 200, 20, 3, 3);
    detail::engine_tuning weak = tiny_tuning(4);
    weak.key_bits = 1 + seed % 8;
    ASSERT_EQ(parse(text, {}, weak).phrases, parse(text, {}).phrases);
  }
}

// In a periodic text, a false hit often names the right phrase, under another of its lengths.
TEST(Leap, FalseHitsOnTheRightPhraseChangeNothing) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    const std::string text = broken_periods(seed, 3000);
    const lengths greedy = parse(text, {}).phrase_lengths();
    detail::engine_tuning weak;
    for (weak.key_bits = 4; weak.key_bits <= 9; ++weak.key_bits) {
      ASSERT_EQ(parse(text, {}, weak).phrase_lengths(), greedy) << seed;
    }
  }
}

TEST(Leap, PortableAndVectorCodeGiveTheSameFramesAndFastPhrases) {
  const std::string text = mutated_copies(1, 400'000, 4, 30, 2000) + runs(1, 200'000, 300);
  detail::engine_tuning portable;
  portable.vectors = false;
  for (const bool fast : {false, true}) {
    parser_options options = options_for(engine::leap, 100'000);
    options.fast = fast;
    options.memory = 6 * mebibyte;
    const recording vectors = parse(text, options);
    EXPECT_FALSE(vectors.breaks.empty());
    EXPECT_TRUE(parse(text, options, portable, 999).phrases == vectors.phrases);
    EXPECT_TRUE(expand(vectors.phrases) == text);
  }
}

TEST(Leap, HandsOutPhrasesBeforeTheInputEnds) {
  recording found;
  parser own(found);
  own.feed(random_text(1, mebibyte, 4));
  EXPECT_GT(found.text.size(), mebibyte / 2);
}

TEST(Fingerprint, IsTheSameForEqualStretchesWhereverTheyLie) {
  const std::string part = random_text(1, 70000);
  const detail::fingerprint prints;
  detail::memory_account account(16 * mebibyte);
  detail::text_window window(account, prints);
  window.reserve(200000);
  window.append(part + "abc");
  window.append(part);
  window.drop_before(40);
  for (const std::size_t size : {1U, 7U, 31U, 32U, 33U, 255U, 256U, 257U, 65536U, 69000U}) {
    const std::uint64_t hash = window.hash(41, 41 + size);
    EXPECT_EQ(window.hash(70044, 70044 + size), hash);
    EXPECT_EQ(prints.of({window.at(41), size}), hash);
    EXPECT_NE(window.hash(42, 42 + size), hash);
  }
  EXPECT_NE(detail::fingerprint().of({window.at(41), 100}), prints.of({window.at(41), 100}));
}

}  // namespace
}  // namespace lzend::testing
