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

/// What a decoder says of the bytes: its message, or else the text.
std::string verdict_on(compression format, const std::string& bytes, unsigned threads,
                       std::size_t piece) {
  const outcome got = run_bounded(*make_source_decoder(format, {.threads = threads}), bytes, piece);
  return got.refused ? got.message : got.text;
}

void expect_one_verdict(compression format, const std::string& bytes, std::size_t changed) {
  const std::string first = verdict_on(format, bytes, 1, bytes.size() + 1);
  EXPECT_EQ(verdict_on(format, bytes, 3, bytes.size() + 1), first) << changed;
  // ISA-L and liblzma read a few bytes past a fault, if they have them.
  const bool reads_on = format == compression::gzip || format == compression::xz;
  const std::size_t sure = reads_on ? first.rfind(" at byte ") : std::string::npos;
  EXPECT_EQ(verdict_on(format, bytes, 1, 1).substr(0, sure), first.substr(0, sure)) << changed;
  EXPECT_EQ(verdict_on(format, bytes, 2, 37).substr(0, sure), first.substr(0, sure)) << changed;
}

class SourceFaults : public ::testing::TestWithParam<compression> {};

TEST_P(SourceFaults, HaveOneMessageOnAnyThreadsAndInAnyPieces) {
  const std::string bytes = compressed_in_blocks(GetParam(), mutated_copies(2, 100, 8, 26), 300);
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    std::string bad = bytes;
    bad[at] = static_cast<char>(bad[at] ^ 1 << at % 8);
    expect_one_verdict(GetParam(), bad, at);
    if (at % 5 == 0) expect_one_verdict(GetParam(), bytes.substr(0, at), at);
  }
}

INSTANTIATE_TEST_SUITE_P(Formats, SourceFaults,
                         ::testing::Values(compression::gzip, compression::bzip2, compression::xz,
                                           compression::zstd),
                         [](auto own) { return name_of(own.param); });

// libzstd takes such a frame only if it gets all of it at once, which the zstd command does with
// small ones.
TEST(SourceThreads, JudgeAZstdBlockThatExceedsItsWindowAsZstdDoes) {
  using namespace std::string_literals;
  const std::string text = random_text(1, 2048);
  // A window of 1 KiB, the size of the text, and raw blocks of 2 KiB.
  const std::string header = "\x28\xB5\x2F\xFD\x80\x00"s;
  const std::string last_block = "\x01\x40\x00"s + text;
  const std::string small = header + "\x00\x08\x00\x00"s + last_block;
  EXPECT_TRUE(verdict_on(compression::zstd, small, 1, 100) == text);
  expect_one_verdict(compression::zstd, small, 0);

  std::string large = header + "\x00\x08\x02\x00"s;
  for (int count = 0; count < 64; ++count) large += "\x00\x40\x00"s + text;
  large += last_block;
  EXPECT_TRUE(verdict_on(compression::zstd, large, 1, 100).starts_with("damaged zstd data"));
  expect_one_verdict(compression::zstd, large, 0);
}

// libzstd misses this in a frame that it gets in parts.
TEST(SourceThreads, RefuseASmallZstdFrameWithLessTextThanItStates) {
  using namespace std::string_literals;
  const std::string bytes = "\x28\xB5\x2F\xFD\x20\x09\x20\0\0text\x01\0\0"s;
  EXPECT_TRUE(verdict_on(compression::zstd, bytes, 1, 100).starts_with("damaged zstd data"));
  expect_one_verdict(compression::zstd, bytes, 0);
}

TEST(SourceThreads, ReadTheOldVersionsOfZstd) {
  using namespace std::string_literals;
  // A raw block, and the block that ends a frame.
  const std::string blocks = "\x40\0\x04text\xC0\0\0"s;
  std::string bytes = compressed(compression::zstd, "new ");
  for (const std::string& header :
       {"\x25\xB5\x2F\xFD\0"s, "\x26\xB5\x2F\xFD\0"s, "\x27\xB5\x2F\xFD\0\0"s}) {
    bytes += header + blocks;
  }
  bytes += compressed(compression::zstd, " new");
  EXPECT_EQ(verdict_on(compression::zstd, bytes, 1, 100), "new texttexttext new");
  expect_one_verdict(compression::zstd, bytes, 0);
}

// The first block claims to include the end block. gzip does not look at that.
TEST(SourceThreads, AreNotMisledByAWrongSizeInBgzf) {
  std::string bytes = bgzf_block("text") + bgzf_block("");
  bytes[16] = static_cast<char>(bytes.size() - 1);
  const auto decoder = make_source_decoder(
      compression::gzip,
      {.on_warning = [](const std::string& warning) { ADD_FAILURE() << warning; }, .threads = 3});
  EXPECT_EQ(run_codec(*decoder, bytes, bytes.size()), "text");
}

TEST(SourceThreads, HoldNoWholeBzip2BlockOnOneThread) {
  const std::string sound = compressed(compression::bzip2, random_text(1, 200'000));
  // The block is cut, and no magic ever follows.
  const std::string bytes = sound.substr(0, sound.size() / 2) + std::string(3'000'000, '\0');
  const auto decoder = make_source_decoder(compression::bzip2, {.threads = 1});
  std::string_view left = bytes;
  std::string room(1 << 20, '\0');
  char* end = room.data();
  EXPECT_EQ(cause_of([&] { decoder->process(left, end, end + room.size(), true); }), errc::damaged);
  EXPECT_GT(left.size(), 2'000'000U);
}

/// Offers each call the next of the sizes of input, and then the last one again and again.
std::string decode_by_turns(codec& decoder, std::string_view bytes,
                            const std::vector<std::size_t>& offers, std::size_t room) {
  std::string text;
  std::string buffer(room, '\0');
  bool complete = false;
  for (std::size_t call = 0; !complete; ++call) {
    // It is a copy, so that the bytes which follow it are not the right ones.
    const std::string offered(bytes.substr(0, offers[std::min(call, offers.size() - 1)]));
    std::string_view left = offered;
    char* end = buffer.data();
    complete = decoder.process(left, end, end + room, offered.size() == bytes.size());
    if (left.size() > offered.size()) throw std::logic_error("it took more than was offered");
    bytes.remove_prefix(offered.size() - left.size());
    text.append(buffer.data(), end);
  }
  return text;
}

class SourceBlocks : public ::testing::TestWithParam<compression> {
 protected:
  /// Enough for several pieces. Members go into them by the mebibyte, and blocks one by one.
  static std::size_t text_size() {
    return GetParam() == compression::gzip || GetParam() == compression::zstd ? 4'500'000 : 300'000;
  }
};

// The first call sees many blocks and has room for little, so it returns with pieces under way that
// lie beyond what the next calls offer. That does not depend on which thread is quicker.
TEST_P(SourceBlocks, ACallMayOfferLessThanTheOneBefore) {
  const std::string text = mutated_copies(2, 2000, text_size() / 2000, 26);
  const std::string bytes = compressed_in_blocks(GetParam(), text, 60'000);
  for (const std::size_t later : {30U, 1000U}) {
    const auto decoder = make_source_decoder(GetParam(), {.threads = 4});
    EXPECT_TRUE(decode_by_turns(*decoder, bytes, {bytes.size(), later}, 5000) == text);
  }
}

TEST_P(SourceBlocks, TheOutputMayBeFullJustWhereABlockEnds) {
  const std::string text = mutated_copies(2, 100, 30, 26, 0);
  const std::string bytes = compressed_in_blocks(GetParam(), text, 1000);
  for (const unsigned threads : {1U, 3U}) {
    for (const std::size_t room : {1U, 1000U}) {
      for (const std::size_t offer : {std::size_t{1}, bytes.size()}) {
        const auto decoder = make_source_decoder(GetParam(), {.threads = threads});
        EXPECT_TRUE(decode_by_turns(*decoder, bytes, {offer}, room) == text);
      }
    }
  }
}

TEST_P(SourceBlocks, GiveTheTextWithAnyCountRatioAndThreads) {
  for (const std::size_t block : {9000U, 65'000U}) {
    for (const std::size_t version : {300U, 10'000U}) {
      const std::string text = mutated_copies(2, version, text_size() / version, 26);
      const std::string bytes = compressed_in_blocks(GetParam(), text, block);
      for (const unsigned threads : {1U, 2U, 8U}) {
        const auto decoder = make_source_decoder(GetParam(), {.threads = threads});
        EXPECT_TRUE(decode_by_turns(*decoder, bytes, {256 << 10}, 256 << 10) == text)
            << block << ' ' << version << ' ' << threads;
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Formats, SourceBlocks,
                         ::testing::Values(compression::gzip, compression::bzip2, compression::xz,
                                           compression::zstd),
                         [](auto own) { return name_of(own.param); });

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
  std::string bytes;
  io::filtering_ostream chain(io::bzip2_compressor(1) | io::back_inserter(bytes));
  chain << text;
  chain.reset();
  std::string bits;
  for (const char byte : bytes.substr(0, 40))
    bits += std::bitset<8>(static_cast<unsigned char>(byte)).to_string();
  ASSERT_NE(bits.find(std::bitset<48>(0x314159265359).to_string(), 80), std::string::npos);
  EXPECT_TRUE(run_codec(*make_source_decoder(compression::bzip2, {.threads = 3}), bytes, 50'000) ==
              text);
  // The twenty blocks start at different bits, and the input ends at every byte in its turn.
  EXPECT_TRUE(run_codec(*make_source_decoder(compression::bzip2, {.threads = 1}), bytes, 1) ==
              text);
}

}  // namespace
}  // namespace lzend::testing
