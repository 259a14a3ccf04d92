#include <gtest/gtest.h>

#include "fuzz/sources.hpp"
#include "support/compressed.hpp"

namespace lzend::testing {
namespace {

TEST(Inflaters, AMatchFromBeforeTheStartGivesNoBytes) {
  using namespace std::string_literals;
  // Four literals, and then a match that starts before them.
  const std::string bytes = "\x1f\x8b\x08\0\0\0\0\0\0\x03"s + "\xab\xa8\xac\x32\xc0\x22\x0c\x00"s +
                            std::string(100, '\0');
  const outcome got = run_bounded(*make_source_decoder(compression::gzip), bytes, bytes.size());
  EXPECT_TRUE(got.refused);
  EXPECT_TRUE("xyz0"s.starts_with(got.text));
}

TEST(SourceThreads, GiveTheSameTextAndVerdictAfterAnyChange) {
  for (const compression format :
       {compression::gzip, compression::bzip2, compression::xz, compression::zstd}) {
    const std::string text = mutated_copies(1, 300, 5, 26);
    const std::string bytes =
        compressed(format, text) + compressed(format, "") + compressed(format, "end");
    EXPECT_EQ(run_codec(*make_source_decoder(format, {.threads = 3}), bytes, 7), text + "end");
    for (std::size_t at = 0; at < bytes.size(); at += 3) {
      std::string bad = bytes;
      bad[at] = static_cast<char>(bad[at] ^ 1 << at % 8);
      compare_source_decoders(format, bad);
      compare_source_decoders(format, bytes.substr(0, at));
    }
  }
}

// A block lists the byte values that it uses as a row of bits, so these put the magic into it.
TEST(SourceThreads, TakeABzip2BlockThatHoldsTheMagic) {
  std::string letters;
  for (unsigned i = 0; i < 48; ++i) {
    if ((0x314159265359 >> (47 - i) & 1) != 0) letters += static_cast<char>(64 + i);
  }
  std::string text = random_text(1, 2'000'000, static_cast<unsigned>(letters.size() - 1));
  for (std::size_t i = 0, last = 0; i < text.size(); ++i) {
    last = (last + 1 + static_cast<std::size_t>(text[i])) %
           letters.size();  // No run, which would add values.
    text[i] = letters[last];
  }
  const std::string bytes = compressed(compression::bzip2, text);
  std::string bits;
  for (const char byte : bytes.substr(0, 40))
    bits += std::bitset<8>(static_cast<unsigned char>(byte)).to_string();
  ASSERT_NE(bits.find(std::bitset<48>(0x314159265359).to_string(), 80), std::string::npos);
  EXPECT_TRUE(run_codec(*make_source_decoder(compression::bzip2, {.threads = 3}), bytes, 50'000) ==
              text);
}

}  // namespace
}  // namespace lzend::testing
