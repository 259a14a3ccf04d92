#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "access/window_speller.hpp"
#include "support/collections.hpp"

namespace lzend::testing {
namespace {

detail::packed_frame first_frame(const storage& file) {
  const detail::archive_place place = detail::survey(file).archives[0];
  return {detail::packed_directory::read(detail::read_ending(file, place), 0).frames.at(0), 0,
          no_limit};
}

RC_GTEST_PROP(Windows, AreTheSameByAPlanAndFromALoadedFrame, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  const std::string text = mixed_text(seed, 9000) + related_genomes(seed, 20'000);
  const detail::memory_storage file(pack(text, at_level(1), tiny_blocks(seed)));
  const detail::packed_frame frame = first_frame(file);
  const detail::loaded_frame loaded(file, frame, 2);
  detail::packed_blocks blocks(file, 4 * detail::mebibyte, 2);
  blocks.make_room_for(frame);
  blocks.lend(seed % 2 == 0 ? 0 : detail::no_budget);
  for (int i = 0; i < 6; ++i) {
    detail::frame_window window;
    window.start = random() % text.size();
    const std::string part = text.substr(window.start, 1 + random() % (i == 0 ? 30'000 : 300));
    window.text.resize(part.size());
    spell_window(blocks, frame, {detail::mebibyte, 2, i % 2 == 0}, window);
    RC_ASSERT(window.text.view() == part);
    std::ranges::fill(window.text.bytes(), 0);
    spell_window(loaded, 2, window);
    RC_ASSERT(window.text.view() == part);
  }
}

TEST(Windows, DecodeAFrameInLessMemoryThanItTakes) {
  const std::string noise = random_text(1, 9'000'000);
  const std::string text = noise + related_genomes(1, 300'000) + noise.substr(0, 3'000'000) +
                           mutated_copies(1, 20'000, 100, 26, 200);
  const std::string bytes =
      pack(text, at_level(1),
           {.shrink = [](auto&, auto& blocks) { blocks = {.literals = 100'000, .group = 300}; }});
  for (const unsigned threads : {1U, 3U}) {
    const archive source = archive::from_bytes(bytes, {9 * detail::mebibyte, nullptr, threads});
    ASSERT_GT(source.info().decode_memory, 9 * detail::mebibyte);
    std::string out;
    source.decode(append_to(out));
    EXPECT_TRUE(out == text);
    out.clear();
    for (std::size_t at = 0; at < text.size(); at += 100'000)
      out += source.read(at, std::min<std::size_t>(100'000, text.size() - at));
    EXPECT_TRUE(out == text);
  }
}

TEST(Windows, ThatAreWideLoseOnlyTheBytesOfABadBlock) {
  constexpr std::size_t block = 100'000;
  const std::string noise = random_text(1, 3'000'000);
  const std::string text = noise + noise;
  std::string bytes =
      pack(text, at_level(1),
           {.shrink = [](auto&, auto& blocks) { blocks = {.literals = block, .group = 300}; }});
  bytes[bytes.find(noise.substr(15 * block + 500, 16))] ^= 1;
  for (const unsigned threads : {1U, 3U}) {
    for (const std::uint64_t memory : {9 * detail::mebibyte, 200 * detail::mebibyte}) {
      const archive source = archive::from_bytes(bytes, {memory, nullptr, threads});
      // The first pass finds the damage, and the later ones know of it.
      for (const std::size_t start : {std::size_t{0}, 16 * block, std::size_t{0}}) {
        std::string out;
        EXPECT_EQ(cause_of([&] { source.copy(start, text.size() - start, append_to(out)); }),
                  errc::damaged);
        EXPECT_TRUE(out == text.substr(start, (start == 0 ? 15 : 29) * block)) << out.size();
      }
      EXPECT_TRUE(source.read(46 * block, 14 * block) == text.substr(46 * block));
    }
  }
}

}  // namespace
}  // namespace lzend::testing
