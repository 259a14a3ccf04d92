#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "support/archives.hpp"

namespace lzend::testing {
namespace {

/// Several segments, with long phrases after short ones.
const std::string& large_text() {
  static const std::string text = mutated_copies(1, 500'000, 3, 256, 500);
  return text;
}

const std::string& large_archive() {
  static const std::string bytes = encode(large_text());
  return bytes;
}

/// Returns how many reads were wrong.
int read_at_random(const archive& source, const std::string& text, unsigned seed, int count) {
  std::mt19937_64 random(seed);
  int wrong = 0;
  for (int i = 0; i < count; ++i) {
    const std::size_t length = random() % 300;
    const std::size_t offset = random() % (text.size() - length + 1);
    wrong += source.read(offset, length) == text.substr(offset, length) ? 0 : 1;
  }
  return wrong;
}

TEST(RandomAccess, ReadsBlockByBlockWhenNothingCanBeLoaded) {
  const archive source = archive::from_bytes(large_archive(), {1000});
  EXPECT_EQ(read_at_random(source, large_text(), 1, 200), 0);
  EXPECT_THROW(source.load(), memory_error);
  EXPECT_THROW(std::ignore = source.read(0, source.size()), memory_error);
}

TEST(RandomAccess, ReadsWhenLoaded) {
  const archive source = archive::from_bytes(large_archive());
  source.load();
  EXPECT_EQ(read_at_random(source, large_text(), 2, 3000), 0);
  std::string all;
  source.copy(0, source.size(), append_to(all));
  EXPECT_TRUE(all == large_text());
}

TEST(RandomAccess, IsSafeFromManyThreadsWhileItLoads) {
  const archive source = archive::from_bytes(large_archive());
  const std::string& text = large_text();
  std::atomic<int> wrong = 0;
  std::vector<std::thread> threads;
  for (unsigned seed = 0; seed < 6; ++seed) {
    threads.emplace_back([&, seed] { wrong += read_at_random(source, text, seed, 300); });
  }
  threads.emplace_back([&] { wrong += expand({source.begin(), source.end()}) == text ? 0 : 1; });
  for (std::thread& thread : threads) thread.join();
  EXPECT_EQ(wrong, 0);
}

TEST(RandomAccess, CrossesFramesAndArchivesWithRoomForOneFrame) {
  const std::vector<std::string> parts = {random_text(1, 40000), "", random_text(2, 40000), "x"};
  const std::string bytes = archive_of_frames(parts) + encode("") + encode(parts[0]);
  const std::string text = parts[0] + parts[2] + parts[3] + parts[0];
  const archive source =
      archive::from_bytes(bytes, {archive::from_bytes(bytes).info().decode_memory});
  EXPECT_EQ(source.info().frames, 4U);
  EXPECT_EQ(source.find("part3").offset, 80000U);
  EXPECT_EQ(source.read(39990, 40020), text.substr(39990, 40020));
  EXPECT_EQ(read_at_random(source, text, 3, 500), 0);
  EXPECT_TRUE(expand({source.begin(), source.end()}) == text);

  std::string merged;
  source.convert(format::lzend, append_to(merged));
  EXPECT_TRUE(decode(merged) == text);
  EXPECT_EQ(archive::from_bytes(merged).find("part2").size, 40000U);
}

TEST(RandomAccess, SurvivesDamageThatARangeDoesNotTouch) {
  const std::string text = random_text(1, 50000);
  std::string bytes = encode(text, options_for(engine::leap, 1));
  bytes[bytes.size() / 4] ^= 1;
  const archive source = archive::from_bytes(bytes);
  EXPECT_EQ(source.read(25000, 25000), text.substr(25000));
  EXPECT_THROW(std::ignore = source.read(0, 25000), data_error);
}

// Each phrase copies all of the one before it, so the text is 20 GB long.
TEST(RandomAccess, FollowsDeepChainsBeyondFourGibibytesWithoutLoading) {
  constexpr std::uint64_t depth = 200'000;
  const std::string last = random_text(1, depth);
  std::string bytes;
  writer out(append_to(bytes), {format::toolkit, 8, no_limit, parsing::unknown});
  for (std::uint64_t i = 0; i < depth; ++i) {
    out.on_phrase({i + 1, i - 1, static_cast<unsigned char>(last[i])});
  }
  out.finish();
  const archive source = archive::from_bytes(bytes, {1000});
  EXPECT_EQ(source.read(source.size() - depth, 50), last.substr(0, 50));
}

TEST(RandomAccess, ErrorsSayWhatThereIs) {
  const std::string one = archive_of_frames({"abc", "de"});
  const archive source = archive::from_bytes(one);
  const auto message = [](auto work) -> std::string {
    try {
      work();
    } catch (const error& problem) {
      return problem.what();
    }
    return "";
  };
  EXPECT_EQ(source.read(5, 0), "");
  EXPECT_EQ(message([&] { return source.read(3, 3); }),
            "range 3:3 passes the end: the text has 5 bytes");
  EXPECT_EQ(cause_of([&] { return source.read(2, no_limit); }), errc::out_of_range);
  EXPECT_EQ(message([&] { return source.find("a\n"); }),
            "no member 'a\\n': the archive has 'part0', 'part1'");
  EXPECT_EQ(message([&] { return archive::from_bytes(one + one).find("part1"); }),
            "several members are named 'part1': read the range 3:2 or 8:2 instead");
  EXPECT_EQ(cause_of([] { return archive("/no/such/file"); }), errc::io);
}

}  // namespace
}  // namespace lzend::testing
