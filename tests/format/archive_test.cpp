// Writing archives, and decoding them from front to back.
#include <gtest/gtest.h>

#include "format/v1/segment.hpp"
#include "support/archives.hpp"
#include "support/reseal.hpp"

namespace lzend::testing {
namespace {

TEST(Archive, RoundTripsInPiecesOfAnySize) {
  for (const std::string& text : {std::string(), std::string("a"), all_byte_values(),
                                  mutated_copies(1, 3000, 30), std::string(3'000'000, '\0')}) {
    const std::string bytes = encode(text);
    EXPECT_EQ(run_codec(*make_encoder(), text, 1000), bytes);
    for (const std::size_t piece : {1U, 2U, 13U, 100000U})
      EXPECT_TRUE(decode(bytes, piece) == text);
  }
}

TEST(Archive, RoundTripsAtTheEdgesOfGroupsAndSegments) {
  using detail::group_phrases;
  using detail::v1::segment_phrases;
  for (const std::size_t count : {group_phrases, group_phrases + 1, segment_phrases - 1,
                                  segment_phrases, segment_phrases + 1}) {
    const std::string text = random_text(count, count);
    const std::string bytes = encode(text, options_for(engine::leap, 1));
    EXPECT_TRUE(decode(bytes) == text);
    EXPECT_EQ(archive::from_bytes(bytes).read(count - 3, 3), text.substr(count - 3));
  }
}

TEST(Archive, CodesCountsThatWouldNeedVeryLongCodes) {
  std::string text;
  for (std::size_t byte = 0; byte < 18; ++byte) text.append(1U << byte, static_cast<char>(byte));
  text = all_byte_values() + text;
  EXPECT_TRUE(decode(encode(text, options_for(engine::leap, 1))) == text);
}

TEST(Archive, ConcatenationsDecodeAsOne) {
  EXPECT_EQ(decode(encode("one ") + encode("") + archive_of_frames({"two ", "three"})),
            "one two three");
}

TEST(Archive, RefusesAnUnknownVersionOrBlockKindByName) {
  const auto message = [](const std::string& bytes) -> std::string {
    EXPECT_EQ(cause_of([&] { archive::from_bytes(bytes); }), errc::unsupported);
    try {
      return decode(bytes);
    } catch (const data_error& problem) {
      return problem.what();
    }
  };
  std::string bytes = encode("text");
  bytes[7] = 3;
  EXPECT_NE(message(bytes).find("unknown format version 3 at byte 7"), std::string::npos);
  bytes[7] = 1;
  bytes[11] = 3;
  EXPECT_EQ(message(reseal(bytes)), "written by a newer lzend: unknown parsing 3 at byte 8");
  bytes[8] = 'Q';
  EXPECT_NE(message(reseal(bytes)).find("unknown block kind 81 at byte 8"), std::string::npos);
}

TEST(Archive, ChecksTheTextAndNotOnlyThePhrases) {
  std::string bytes;
  writer out(append_to(bytes));
  out.on_parsing_begin(parsing::greedy, no_limit);  // A false word, which the writer takes.
  out.on_phrase({1, no_source, 'a'});
  out.on_text("b");
  out.on_parsing_end();
  out.finish();
  EXPECT_EQ(cause_of([&] { decode(bytes); }), errc::damaged);
}

TEST(Archive, TellsWhatDecodingNeeds) {
  const std::string bytes = encode(random_text(1, 600'000));
  const std::uint64_t needed = archive::from_bytes(bytes).info().decode_memory;
  EXPECT_EQ(run_codec(*make_decoder({needed, nullptr}), bytes).size(), 600'000U);
  try {
    run_codec(*make_decoder({1 << 20, nullptr}), bytes);
    FAIL();
  } catch (const memory_error& problem) {
    EXPECT_EQ(problem.needed(), needed);
  }
}

TEST(Tsv, HasALineForEachPhrase) {
  std::string text;
  archive::from_bytes(encode("ababaaaaaac")).convert(format::tsv, append_to(text));
  EXPECT_EQ(text, "1\t-\t97\n1\t-\t98\n3\t1\t97\n2\t0\t97\n4\t3\t99\n");
}

}  // namespace
}  // namespace lzend::testing
