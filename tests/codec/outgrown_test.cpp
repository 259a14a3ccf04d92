// A frame that does not fit its writer's budget.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "support/collections.hpp"

namespace lzend::testing {
namespace {

using detail::kibibyte;
using detail::mebibyte;

/// A frame goes on only while its directory fits. This holds one of blocks with a literal each.
constexpr std::uint64_t room_for_directory = 96 * mebibyte;

/// The frame outgrows memory at once or soon, and its cache has from one page to a few dozen.
detail::packed_tuning tiny_cache(std::uint64_t seed) {
  detail::packed_tuning tuning = tiny_blocks(seed);
  tuning.most_held = seed % 3 == 0 ? 0 : seed % 9000;
  tuning.most_cache = 390 * kibibyte + (seed >> 8) % (seed % 2 == 0 ? 12 : 90) * kibibyte;
  return tuning;
}

parser_options within(std::uint64_t memory, unsigned threads = 1) {
  parser_options options = at_level(1, threads);
  options.memory = memory;
  return options;
}

/// Its versions lie further apart than the ring of `tiny_blocks` reaches.
std::string versions(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  std::string version =
      mixed_text(seed, 14'000) + random_text(seed, 5000) + related_genomes(seed, random() % 6000);
  std::string text;
  for (auto count = 2 + random() % 4; count > 0; --count) {
    text += version;
    for (auto edits = random() % 20; edits > 0; --edits) {
      const std::size_t at = random() % version.size();
      const std::size_t removed = random() % 50;
      version.replace(at, removed, random_text(at, random() % 50));
    }
  }
  return text;
}

std::string edited(std::string text) {
  for (std::size_t at = 1000; at < text.size(); at += 100'003) text.replace(at, at % 7, "edit");
  return text;
}

RC_GTEST_PROP(Outgrown, IsOneValidFrameWithAnyCache, (std::uint64_t seed)) {
  const std::string text = versions(seed);
  const std::string bytes = pack(text, within(room_for_directory), tiny_cache(seed));
  RC_ASSERT(decode(bytes) == text);
  RC_ASSERT(archive::from_bytes(bytes).info().frames == 1U);
}

RC_GTEST_PROP(Outgrown, DependsOnNeitherThreadsNorPiecesNorTheOutput, (std::uint64_t seed)) {
  const std::string text = versions(seed);
  detail::packed_tuning tuning = tiny_cache(seed);
  // A block below 1 KiB is not worth a thread.
  tuning.shrink = [shrink = tuning.shrink](detail::packed_sizes& sizes, detail::block_sizes& own) {
    shrink(sizes, own);
    sizes.block = own.literals += kibibyte;
  };
  const readable_output out;
  out.callback()("what came before");
  detail::packed_encoder encoder(out.callback(), within(60 * mebibyte, 3), out.extra(), {}, tuning);
  encoder.write(text);
  encoder.finish();
  RC_ASSERT(out.bytes() ==
            "what came before" + pack(text, within(60 * mebibyte), tuning, 1 + seed % 5000));
}

RC_GTEST_PROP(Outgrown, GrowsByAppendsAtAnyPlaces, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  const std::string text = versions(seed);
  std::string bytes = pack("", at_level(1), tiny_blocks(seed));
  for (std::size_t done = 0; done < text.size();) {
    const std::string part = text.substr(done, draw_below(random, 4, 3, 50'000));
    bytes = pack_more(bytes, part, within(room_for_directory, 2), tiny_cache(random()));
    done += part.size();
  }
  RC_ASSERT(decode(bytes) == text);
  RC_ASSERT(archive::from_bytes(bytes).info().frames == 1U);
}

TEST(Outgrown, AVersionCopiesFromOneThatIsLargerThanTheBudget) {
  const std::string first = random_text(1, 30 * mebibyte);
  const std::string second = edited(first);
  const parser_options options = within(24 * mebibyte, 2);
  for (const std::string& bytes :
       {encode(first + second, options), pack_more(encode(first, options), second, options, {})}) {
    EXPECT_LT(bytes.size(), first.size() + first.size() / 50);
    EXPECT_TRUE(run_codec(*make_decoder({.memory = options.memory}), bytes) == first + second);
  }
}

TEST(Outgrown, ShortRepeatsAreStillCopiedWhileTheyFitTheCache) {
  const std::string lines = random_text(1, 1'000'000);
  std::mt19937_64 random(1);
  std::string text = random_text(2, 8 * mebibyte);
  for (int i = 0; i < 100'000; ++i) {
    text += random_text(random(), 100);
    text += lines.substr(random() % 2500 * 400, 400);
  }
  // Each epoch would otherwise store all the lines again.
  EXPECT_LT(encode(text, within(24 * mebibyte)).size(), 8 * mebibyte + 14'500'000);
}

TEST(Outgrown, StartsANewFrameWhereNoSpoolIsAllowed) {
  const std::string text = random_text(1, 12 * mebibyte);
  archive_encoder encoder(within(24 * mebibyte), extra_options().set_may_spool(false));
  const std::string bytes = run_codec(encoder, text);
  EXPECT_GT(archive::from_bytes(bytes).info().frames, 1U);
  EXPECT_TRUE(decode(bytes) == text);
}

TEST(Outgrown, GoesOnWhenTheBudgetChanges) {
  const std::string first = random_text(1, 20 * mebibyte);
  std::string bytes;
  archive_builder builder(append_to(bytes), within(90 * mebibyte));
  builder.write(first);
  EXPECT_FALSE(builder.has_outgrown_memory());
  builder.set_memory(60 * mebibyte);
  EXPECT_TRUE(builder.has_outgrown_memory());
  builder.set_memory(100 * mebibyte);
  builder.write(first);
  EXPECT_EQ(builder.tally().frame_breaks, 0U);
  builder.set_memory(20 * mebibyte);  // The ring and the coder of that frame leave no room.
  builder.write("end");
  builder.finish();
  EXPECT_EQ(builder.tally().frame_breaks, 1U);
  EXPECT_LT(bytes.size(), first.size() + first.size() / 100);
  EXPECT_TRUE(decode(bytes) == first + first + "end");
}

TEST(Outgrown, AnOutputThatIsCutOrChangedIsAnError) {
  const std::string text = random_text(1, 16 * mebibyte);
  // It has sound blocks of the same sizes in the same places.
  const std::string twin = encode(random_text(2, text.size()), within(24 * mebibyte));
  const std::vector<std::function<bool(int)>> harms = {
      [](int file) { return ftruncate(file, 10'000'000) == 0; },
      [](int file) { return pwrite(file, "harm", 4, 1'000'000) == 4; },
      [&](int file) { return pwrite(file, twin.data(), 8'000'000, 0) == 8'000'000; }};
  for (const auto& harm : harms) {
    const readable_output out;
    archive_builder builder(out.callback(), within(24 * mebibyte), format::lzend, 5, out.extra());
    builder.write(text);
    ASSERT_TRUE(harm(out.descriptor()));
    EXPECT_THROW(builder.write(text), output_error);
    EXPECT_EQ(cause_of([&] { builder.finish(); }), errc::io);
    EXPECT_NE(cause_of([&] { archive::from_bytes(out.bytes()); }), std::nullopt);
  }
}

TEST(Outgrown, AChangedBlockThatNoCopyNeedsIsAnErrorToo) {
  const readable_output out;
  archive_builder builder(out.callback(), within(24 * mebibyte), format::lzend, 5, out.extra());
  builder.write(random_text(1, 20 * mebibyte));
  ASSERT_EQ(pwrite(out.descriptor(), "harm", 4, 1'000'000), 4);
  EXPECT_THROW(builder.finish(), output_error);
  EXPECT_NE(cause_of([&] { archive::from_bytes(out.bytes()); }), std::nullopt);
}

}  // namespace
}  // namespace lzend::testing
