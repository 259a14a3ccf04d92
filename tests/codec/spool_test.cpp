// A frame that does not fit its decoder's budget.
#include <gtest/gtest.h>

#include "support/collections.hpp"
#include "support/reseal.hpp"

namespace lzend::testing {
namespace {

/// It holds about a megabyte of literals, in blocks as `outgrowing` makes them.
constexpr std::uint64_t tight_budget = 8 << 20;

struct sample {
  std::string text;
  std::string bytes;
};

/// The frame passes the budget amid turned and wrapped DNA, and has text for several batches.
sample outgrowing(std::uint64_t seed) {
  const std::string genome = random_bases(seed, 200'000);
  std::string text = mixed_text(seed, 100'000) + wrapped(genome, 60);
  for (std::uint64_t i = 0; i < 30; ++i)
    text += random_text(seed + i, 50'000) + '\n' + wrapped(reverse_complement(genome), 61 + i);
  const std::string start = text;
  for (std::uint64_t i = 0; i < 5; ++i) text += start + mixed_text(seed + i, 50'000);
  const detail::block_sizes blocks{.literals = 9000 + seed * 1000, .group = 2 + seed * 7};
  return {text, pack(text, at_level(1), {.shrink = [=](auto&, auto& own) { own = blocks; }})};
}

TEST(Spool, GivesTheTextAndTheTallyOfADecoderWithAmpleMemory) {
  for (unsigned seed = 0; seed < 3; ++seed) {
    const auto [text, bytes] = outgrowing(seed);
    const archive_info info = archive::from_bytes(bytes).info();
    ASSERT_GT(info.decode_memory, tight_budget);
    phrase_tally last;
    const auto decoder = make_decoder({.memory = tight_budget,
                                       .threads = 1 + seed,
                                       .on_tally = [&](const phrase_tally& now) { last = now; }});
    EXPECT_TRUE(run_codec(*decoder, bytes + bytes, 1000 << 4 * seed) == text + text);
    EXPECT_EQ(last.phrases, 2 * info.phrases);
    EXPECT_EQ(last.frame_breaks, 1U);
  }
}

TEST(Spool, GivesTheTextBeforeACut) {
  const auto [text, bytes] = outgrowing(1);
  const std::string cut = bytes.substr(0, bytes.size() * 9 / 10);
  std::vector<std::string> given;
  for (const std::uint64_t budget : {tight_budget, 10 * tight_budget}) {
    const auto decoder = make_decoder({.memory = budget});
    EXPECT_EQ(cause_of([&] { decoder->pump(cut, true, append_to(given.emplace_back())); }),
              errc::truncated);
  }
  EXPECT_TRUE(given[0] == given[1] && text.starts_with(given[0]));
  EXPECT_GT(given[0].size(), 5'000'000U);
}

TEST(Spool, RefusesTextThatDiffersFromItsHash) {
  std::string bytes = pack(random_text(1, 3'000'000), at_level(1),
                           {.shrink = [](auto&, auto& own) { own.literals = 20'000; }});
  bytes[2'500'000] ^= 1;
  try {
    run_codec(*make_decoder({.memory = tight_budget}), reseal(bytes));
    FAIL() << "it has passed";
  } catch (const data_error& fault) {
    EXPECT_NE(std::string(fault.what()).find("of the text"), std::string::npos) << fault.what();
  }
}

TEST(Spool, ARefusalAsksForTheLeastThatIsAllowed) {
  const sample given = outgrowing(0);
  const auto asked = [&](const decoder_options& options, bool may_spool) -> std::uint64_t {
    try {
      const auto decoder = make_decoder_with(options, extra_options().set_may_spool(may_spool));
      EXPECT_TRUE(run_codec(*decoder, given.bytes) == given.text);
      return 0;
    } catch (const memory_error& problem) {
      return problem.needed();
    }
  };
  const std::uint64_t whole = archive::from_bytes(given.bytes).info().decode_memory;
  EXPECT_EQ(asked({.memory = tight_budget}, false), whole);
  const std::uint64_t least = asked({.memory = tight_budget / 2}, true);
  EXPECT_TRUE(least > tight_budget / 2 && least < tight_budget) << least;
  EXPECT_EQ(asked({.memory = least}, true), 0U);
}

}  // namespace
}  // namespace lzend::testing
