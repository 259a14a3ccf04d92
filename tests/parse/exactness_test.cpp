// Both engines against the definition, and against each other.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>

#include "parse/leap/phrase_table.hpp"
#include "support/parsing.hpp"

namespace lzend::testing {
namespace {

constexpr std::array<std::uint64_t, 7> limits = {1, 2, 3, 8, 100, default_limit, no_limit};

class Exactness : public ::testing::TestWithParam<engine> {
 protected:
  void check(const std::string& text) {
    const std::vector<std::uint64_t> taus =
        GetParam() == engine::leap ? lengths{2, 3, 5, 8, 16, 32} : lengths{2};
    for (const std::uint64_t limit : limits) {
      const lengths expected = brute_force(text, limit);
      for (const std::uint64_t tau : taus) {
        const std::size_t piece = ++runs_ % 3 * 37;
        SCOPED_TRACE(::testing::Message() << "limit " << limit << ", tau " << tau << ", pieces "
                                          << piece << ", text of " << text.size());
        detail::engine_tuning tuning = tiny_tuning(tau);
        tuning.vectors = runs_ % 4 != 0;
        if (runs_ % 7 < 5) tuning.run_phrases = runs_ % 7;
        if (runs_ % 5 < 2) tuning.lean_phrases = runs_ % 37;
        // Each phase pays for the suffix sorter's set-up, so long texts get longer phases.
        tuning.first_phase = 1 + text.size() / 100;
        const recording found = parse(text, options_for(GetParam(), limit), tuning, piece);
        ASSERT_EQ(found.phrase_lengths(), expected);
        ASSERT_EQ(expand(found.phrases), text);
        ASSERT_EQ(found.text, text);
        ASSERT_EQ(found.events.collisions, 0U);
        reach_backs_ += found.events.reach_backs;
        far_looks_ += found.events.far_looks;
        phases_ += found.events.phases;
        bound_raises_ += found.events.bound_raises;
      }
    }
  }

  static std::string dotted(const std::string& text) {
    std::string result;
    std::size_t start = 0;
    for (const phrase& next : parse(text, options_for(GetParam())).phrases) {
      result += (start == 0 ? "" : ".") + text.substr(start, next.length);
      start += next.length;
    }
    return result;
  }

  std::uint64_t runs_ = 0;
  std::uint64_t reach_backs_ = 0;
  std::uint64_t far_looks_ = 0;
  std::uint64_t phases_ = 0;
  std::uint64_t bound_raises_ = 0;
};

TEST_P(Exactness, ThePapersExamples) {
  EXPECT_EQ(dotted("ababaaaaaac"), "a.b.aba.aa.aaac");
  EXPECT_EQ(dotted("ababbbabb"), "a.b.abb.ba.bb");
  EXPECT_EQ(dotted("ababbbabbc"), "a.b.abb.babbc");
}

TEST_P(Exactness, EmptyAndOneByte) {
  check("");
  check("a");
  check(std::string(1, '\0'));
}

TEST_P(Exactness, AllByteValues) {
  check(all_byte_values() + all_byte_values() + all_byte_values());
}

TEST_P(Exactness, RandomStrings) {
  for (unsigned seed = 0; seed < 24; ++seed) check(random_text(seed, 20 + seed * 23, 2 + seed % 4));
}

TEST_P(Exactness, MutatedCopiesReachEveryStep) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    check(mutated_copies(seed, 20 + seed * 9, 12, 2 + seed % 5, 1 + seed % 2));
  }
  EXPECT_GT(bound_raises_, 100U);
  EXPECT_GT(GetParam() == engine::leap ? reach_backs_ : phases_, 500U);
  EXPECT_GT(GetParam() == engine::leap ? far_looks_ : phases_, 100U);
}

TEST_P(Exactness, Runs) {
  check(std::string(3000, '\0'));
  check(growing_runs(2500));
  for (unsigned seed = 0; seed < 8; ++seed) check(runs(seed, 3000, 10 + seed * 45));
}

TEST_P(Exactness, RunsOfWordsInMutatedCopies) {
  for (unsigned seed = 0; seed < 16; ++seed) {
    std::string text;
    for (const char letter : mutated_copies(seed, 10, 8, 8, 1)) {
      const std::size_t kind = static_cast<unsigned char>(letter);
      text += mutated_copies(kind, 1 + kind % 4, 1 + kind * (1 + seed % 5), 2, 0);
    }
    check(text);
  }
}

TEST(RunFilter, ChangesNoPhrase) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    std::mt19937_64 random(seed);
    std::string text;
    while (text.size() < 150'000) {
      const std::string word = random_text(random() % (1 + seed % 2), 1 + seed % 4);
      for (std::size_t i = 0, size = 1 + random() % (70 + 9 * seed); i < size; ++i)
        text += word[i % word.size()];
      text += random_text(random() % (1 + seed % 3),
                          seed % 5 == 4 ? 225 + random() % 12 : 1 + random() % 2);
    }
    parser_options options;
    options.fast = seed % 7 == 0;
    const auto phrases_from = [&](std::uint64_t threshold) {
      detail::engine_tuning tuning;
      tuning.run_phrases = threshold;
      return parse(text, options, tuning, 5000).phrases;
    };
    EXPECT_TRUE(phrases_from(1 + seed) == phrases_from(no_limit)) << seed;
  }
}

TEST_P(Exactness, Periods) {
  for (const std::size_t period : {2U, 3U, 8U, 33U, 200U}) {
    check(mutated_copies(period, period, 1500 / period, 3, 0));
  }
}

TEST_P(Exactness, FibonacciAndThueMorseWords) {
  for (const std::size_t size : {13U, 144U, 610U, 2001U}) {
    check(fibonacci_word(size));
    check(thue_morse_word(size));
  }
}

TEST_P(Exactness, AnyStringInAnyPieces) {
  EXPECT_TRUE(rc::check([] {
    const auto text = *rc::gen::container<std::string>(rc::gen::element('a', 'b', '\0'));
    const std::uint64_t limit = *rc::gen::elementOf(limits);
    const auto piece = *rc::gen::inRange<std::size_t>(1, 20);
    const parser_options options = options_for(GetParam(), limit);
    const recording cut = parse(text + text, options, tiny_tuning(), piece);
    RC_ASSERT(cut.phrase_lengths() == brute_force(text + text, limit));
    RC_ASSERT_FALSE(cut.phrases != parse(text + text, options, tiny_tuning()).phrases);
  }));
}

TEST_P(Exactness, APrefixHasAtMostThreeTimesThePhrases) {
  std::size_t prefixes_with_more = 0;
  for (unsigned seed = 0; seed < 4; ++seed) {
    const std::string text = mutated_copies(seed, 25, 6, 2);
    std::size_t most_before = 0;
    for (std::size_t size = 1; size <= text.size(); ++size) {
      const std::size_t count =
          parse(text.substr(0, size), options_for(GetParam(), no_limit)).phrases.size();
      ASSERT_LE(most_before, 3 * count);
      prefixes_with_more += most_before > count ? 1 : 0;
      most_before = std::max(most_before, count);
    }
  }
  EXPECT_GT(prefixes_with_more, 0U);
}

INSTANTIATE_TEST_SUITE_P(Engines, Exactness, ::testing::Values(engine::leap, engine::phased),
                         [](auto own) { return own.param == engine::leap ? "Leap" : "Phased"; });

// Boost.MPL ships the same generated headers for a dozen compilers.
std::string real_repetitive_text() {
  namespace fs = std::filesystem;
  const fs::path root = fs::path(LZEND_BOOST_INCLUDE) / "boost/mpl/aux_/preprocessed";
  const std::set<fs::path> paths(fs::recursive_directory_iterator(root), {});
  std::ostringstream text;
  for (const fs::path& path : paths) {
    if (fs::is_regular_file(path)) text << std::ifstream(path).rdbuf();
  }
  return text.str();
}

void expect_agreement(const std::string& text, std::uint64_t limit) {
  const recording leap = parse(text, options_for(engine::leap, limit), {}, 100000);
  const recording phased = parse(text, options_for(engine::phased, limit), {}, 70000);
  EXPECT_TRUE(leap.phrase_lengths() == phased.phrase_lengths());
  const auto half = leap.phrases.size() / 2;
  const recording lean =
      parse(text, options_for(engine::leap, limit), {.lean_phrases = half, .vectors = false});
  EXPECT_TRUE(lean.phrases == leap.phrases);
  EXPECT_TRUE(expand(leap.phrases) == text);
  EXPECT_TRUE(expand(phased.phrases) == text);
}

class Agreement : public ::testing::TestWithParam<std::uint64_t> {};

TEST_P(Agreement, OnRealText) {
  const std::string text = real_repetitive_text();
  ASSERT_GT(text.size(), 2'000'000U);
  expect_agreement(text, GetParam());
}

INSTANTIATE_TEST_SUITE_P(Limits, Agreement, ::testing::Values(1, 3, 16, 1000, 65536, no_limit));

TEST(LongPhrases, EnginesAgreeWhileEveryTableGrows) {
  expect_agreement(mutated_copies(2, 8000, 300, 4, 3), default_limit);
  expect_agreement(mutated_copies(3, 3000, 500, 20, 2), default_limit);
  expect_agreement(runs(4, 1'000'000, 700), default_limit);
  expect_agreement(mutated_copies(5, 300'000, 6, 4, 1), no_limit);
}

TEST(PhraseTable, KeepsDepthsOfAnySize) {
  using namespace detail;
  const std::string text(4000, 'a');
  memory_account account(no_budget);
  const fingerprint prints;
  text_window window(account, prints);
  window.reserve(text.size());
  window.append(text);
  phrase_table table(account, window, 0);
  const auto depth_of = [](phrase_id id) { return u64{63'000} + id; };
  for (phrase_id id = 1; id <= text.size(); ++id) {
    table.append({1, 0, 'a'});
    ASSERT_EQ(table.depth(id), phrase_table::no_depth);
    table.make_room(1);
    table.set_depth(id, depth_of(id));
  }
  for (phrase_id id = 1; id <= text.size(); ++id) ASSERT_EQ(table.depth(id), depth_of(id));
}

}  // namespace
}  // namespace lzend::testing
