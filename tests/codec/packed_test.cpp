#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <thread>

#include "support/packed.hpp"

namespace lzend::testing {
namespace {

bool ranges_agree(const archive& source, const std::string& text, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  bool equal = source.size() == text.size();
  for (int i = 0; i < 30 && equal; ++i) {
    const std::size_t offset = random() % (text.size() + 1);
    const std::string part = text.substr(offset, random() % (i % 3 == 0 ? 5000 : 100));
    equal = source.read(offset, part.size()) == part;
  }
  return equal;
}

RC_GTEST_PROP(Packed, GivesBackTheTextAndEveryRange, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  const std::string text = mixed_text(seed, random() % 60'000);
  const std::string bytes = pack(text, at_level(seed % 16 == 0 ? 8 : 2), tiny_blocks(seed));
  const auto decoder = make_decoder({.threads = static_cast<unsigned>(1 + random() % 3)});
  RC_ASSERT(run_codec(*decoder, bytes, 1 + random() % 3000) == text);
  RC_ASSERT(ranges_agree(archive::from_bytes(bytes), text, seed));
}

RC_GTEST_PROP(Packed, DependsOnNeitherThreadsNorPiecesNorVectors, (std::uint64_t seed)) {
  const std::string text = mixed_text(seed, 25'000);
  // A block below 1 KiB is not worth a thread, so these have that size at least.
  const auto tuning = [&](bool vectors) {
    detail::packed_tuning tiny = tiny_blocks(seed, vectors);
    tiny.shrink = [shrink = tiny.shrink](detail::packed_sizes& sizes, detail::block_sizes& blocks) {
      shrink(sizes, blocks);
      sizes.block = blocks.literals += detail::kibibyte;
      blocks.backlog = detail::block_sizes{}.backlog;
    };
    return tiny;
  };
  const std::string longer = text + random_text(seed, 5000);
  RC_ASSERT(pack(longer, at_level(1), tuning(true)) ==
            pack(longer, at_level(1, 3), tuning(false), 1 + seed % 5000));
}

RC_GTEST_PROP(Packed, SpellsValidPhrasesWithinTheLimit, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  const std::string text = mixed_text(seed, random() % 30'000);
  parser_options options = at_level(1);
  options.unwrap = false;
  options.limit = 1 + random() % (seed % 2 == 0 ? 40 : 3000);
  const std::string bytes = pack(text, options, tiny_blocks(seed));
  const archive source = archive::from_bytes(bytes);
  const std::vector<phrase> phrases(source.begin(), source.end());
  RC_ASSERT(expand(phrases) == text);
  for (const phrase& next : phrases) RC_ASSERT(next.length <= options.limit);
  recording streamed;
  run_codec(*make_decoder({.handler = &streamed}), bytes);
  RC_ASSERT(streamed.phrases == phrases && streamed.text == text);
}

RC_GTEST_PROP(Packed, GrowsByAppendsAtAnyPlaces, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  const std::string text = mixed_text(seed, random() % 40'000);
  std::string bytes = pack("", at_level(1), tiny_blocks(seed));
  for (std::size_t done = 0; done < text.size();) {
    const std::string part = text.substr(done, draw_below(random, 4, 3, 15'000));
    bytes = pack_more(bytes, part, at_level(static_cast<int>(random() % 3), 2),
                      tiny_blocks(seed + done % 2));
    done += part.size();
  }
  RC_ASSERT(decode(bytes) == text);
  const archive source = archive::from_bytes(bytes);
  RC_ASSERT(source.info().frames <= 1U && ranges_agree(source, text, seed));
}

TEST(Packed, AParserWithALevelHandsOutThePhrasesOfTheArchive) {
  const std::string text = mutated_copies(1, 20'000, 40, 26);
  const archive source = archive::from_bytes(encode(text, at_level(3)));
  const recording parsed = parse(text, at_level(3), {}, 5000);
  EXPECT_EQ(parsed.phrases, std::vector<phrase>(source.begin(), source.end()));
  EXPECT_EQ(expand(parsed.phrases), text);
  EXPECT_LT(parsed.phrases.size(), 21'000U);
}

TEST(Packed, RefusesOptionsThatDoNotGoWithALevel) {
  for (const parser_options& options : {parser_options{.level = 10}, parser_options{.level = -1},
                                        parser_options{.fast = true, .level = 1},
                                        parser_options{.engine = engine::phased, .level = 1},
                                        parser_options{.limit = 0, .level = 1}}) {
    EXPECT_EQ(cause_of([&] { encode("a", options); }), errc::bad_argument);
  }
}

TEST(Packed, DoesNotPassThePhrasesOfUnwrappedLinesOffAsTheTexts) {
  const std::string text = wrapped(random_bases(1, 5000), 60);
  const std::string bytes = encode(text, at_level(3));
  const archive source = archive::from_bytes(bytes);
  ASSERT_TRUE(source.info().unwrapped);
  EXPECT_EQ(cause_of([&] { static_cast<void>(source.begin()); }), errc::does_not_fit);
  recording handler;
  EXPECT_EQ(cause_of([&] { run_codec(*make_decoder({.handler = &handler}), bytes); }),
            errc::does_not_fit);
  std::string exported;
  source.convert(format::toolkit, append_to(exported));
  EXPECT_EQ(decode(exported), text);
}

TEST(Packed, ReadsAChainOfCopiesOfAnyDepth) {
  const std::string word = random_text(1, 70);
  std::string text;
  for (int i = 0; i < 150'000; ++i) text += word;
  parser_options options = at_level(1);
  options.limit = 100;  // Too short for two periods, so each copy has the last as its source.
  const std::string bytes = encode(text, options);
  const archive source = archive::from_bytes(bytes);
  ASSERT_LT(source.info().phrases, text.size() / 10);
  EXPECT_EQ(source.read(text.size() - 100, 100), text.substr(text.size() - 100));
  EXPECT_TRUE(decode(bytes) == text);
}

TEST(Packed, PeriodsOfAnyLengthTakeFewBytes) {
  for (const std::size_t period : {1U, 2U, 7U, 24U, 255U, 1000U, 70'001U}) {
    const std::string word = random_text(period, period);
    std::string text;
    while (text.size() < 12'000'000) text += word;
    const std::string bytes = encode(text, at_level(3));
    EXPECT_LT(bytes.size(), period + 1000) << period;
    EXPECT_TRUE(decode(bytes) == text) << period;
  }
}

TEST(Packed, AnInsertionCostsNoMoreLiteralsThanItsOwnBytes) {
  const std::string first = random_text(1, 3'000'000, 26);
  std::string second = first.substr(0, 1000);
  // Between two of them is too little for a copy that an anchor finds.
  for (std::size_t at = 1000; at < 51'000; at += 50) second += '#' + first.substr(at, 50);
  const archive source = archive::from_bytes(encode(first + second, at_level(3)));
  EXPECT_LT(source.info().phrases, first.size() + 1500);
  EXPECT_EQ(source.read(first.size(), second.size()), second);
  // Within one block, LZMA2 codes them in less than sequences would take.
  const std::string near = first.substr(0, 51'000) + second;
  EXPECT_GT(archive::from_bytes(encode(near, at_level(8))).info().phrases, 100'000U);
}

TEST(PackedThreads, ShareTheStagesOfALargeTextAndTellTheirTime) {
  const std::string text = random_text(1, 10'000'000, 26);
  std::string bytes;
  archive_builder builder(append_to(bytes), at_level(1, 3));
  builder.write(text);
  builder.finish();
  EXPECT_TRUE(bytes == encode(text, at_level(1)));
  for (const stage part : {stage::preparing, stage::parsing, stage::writing, stage::coding})
    EXPECT_GT(builder.busy_seconds(part), 0);
  EXPECT_EQ(archive_builder(append_to(bytes), {}).busy_seconds(stage::parsing), 0);
}

TEST(Packed, AFirstReadThatStopsInsideABlockIsRightAndSpoilsNoLaterOne) {
  for (const auto& [level, letters] : {std::pair{1, 26U}, {8, 26U}, {1, 256U}}) {
    const std::string text = random_text(1, 400'000, letters);
    const std::string bytes = encode(text, at_level(level));
    for (const std::size_t end : {100U, 131'072U, 131'073U, 300'000U, 399'999U, 400'000U}) {
      const archive source = archive::from_bytes(bytes);
      EXPECT_EQ(source.read(end - 100, 100), text.substr(end - 100, 100)) << level << " " << end;
      EXPECT_EQ(source.read(399'900, 100), text.substr(399'900)) << level << " " << end;
    }
  }
}

TEST(PackedThreads, ShareOneArchiveWithinASmallCache) {
  const std::string text = mixed_text(1, 400'000) + random_text(1, 400'000);
  const std::string bytes =
      pack(text, at_level(1, 2),
           {.shrink = [](auto&, auto& blocks) { blocks = {.literals = 20'000, .group = 20}; }});
  for (const std::uint64_t budget : {2'400'000U, 30'000'000U}) {
    const archive source = archive::from_bytes(bytes, {.memory = budget, .threads = 2});
    std::vector<std::jthread> readers;
    for (std::uint64_t seed = 0; seed < 4; ++seed) {
      readers.emplace_back([&, seed] {
        EXPECT_TRUE(ranges_agree(source, text, seed));
        EXPECT_TRUE(source.read(0, text.size()) == text);
      });
    }
  }
  EXPECT_TRUE(run_codec(*make_decoder({.threads = 3}), bytes, 5000) == text);
}

}  // namespace
}  // namespace lzend::testing
