// Whatever a writer or a codec is given, the result is an exception or an archive that decodes.
#include <gtest/gtest.h>

#include <set>

#include "support/archives.hpp"

namespace lzend::testing {
namespace {

class Writer : public ::testing::Test {
 protected:
  void parse_into_writer(std::string_view text, const parser_options& options = {}) {
    parser own(out_, options);
    own.feed(text);
    own.finish();
  }

  archive_info finished_info() {
    out_.finish();
    return archive::from_bytes(bytes_).info();
  }

  std::string bytes_;
  writer out_{append_to(bytes_)};
};

TEST_F(Writer, RefusesWhatCouldNotBeReadBack) {
  const std::vector<std::function<void(writer&)>> mistakes = {
      [](writer& out) {
        out.on_phrase({2, 1, 'a'});
      },
      [](writer& out) {
        out.on_phrase({0, 0, 'a'});
      },
      [](writer& out) {
        out.on_phrase({3, 0, 'a'});
      },
      [](writer& out) { out.on_text("ab"); },
      [](writer& out) { out.on_text("b"); },
      [](writer& out) { out.on_text("a"), out.add_member("x", 2); },
      [](writer& out) { out.add_member("x", no_limit), out.add_member("y", 2); },
      [](writer& out) {
        out.on_frame_break(), out.on_phrase({2, 0, 'a'});
      },
      [](writer& out) { parser(out).feed("more"); },
      [](writer& out) { out.on_parsing_end(); }};
  for (const auto& mistake : mistakes) {
    std::string bytes;
    writer out(append_to(bytes));
    out.on_phrase({1, no_source, 'a'});
    EXPECT_EQ(cause_of([&] { mistake(out), out.finish(); }), errc::bad_argument);
    EXPECT_EQ(cause_of([&] { out.finish(); }), errc::bad_argument);
    EXPECT_EQ(bytes, "");
  }
}

TEST_F(Writer, ChecksCopiesInEveryFormat) {
  for (const format other : {format::toolkit, format::tsv}) {
    writer out(append_to(bytes_), {other});
    out.on_phrase({1, no_source, 'a'});
    EXPECT_EQ(cause_of([&] { out.on_phrase({9, 0, 'b'}); }), errc::bad_argument);
  }
}

TEST_F(Writer, TakesAnArchivesPhrasesWithoutTheirText) {
  const std::string text = mutated_copies(1, 3000, 20);
  for (const phrase& next : archive::from_bytes(encode(text))) out_.on_phrase(next);
  EXPECT_EQ(finished_info().parsing, parsing::unknown);
  EXPECT_EQ(decode(bytes_), text);
}

TEST_F(Writer, LearnsFromTheParserThatItIsGreedyAndUnderWhichLimit) {
  parse_into_writer(std::string(1000, 'a'), options_for(engine::leap, 10));
  const archive_info info = finished_info();
  EXPECT_EQ(info.parsing, parsing::greedy);
  EXPECT_EQ(info.limit, 10U);
}

TEST_F(Writer, BelievesTheParserOverItsOptions) {
  writer out(append_to(bytes_), writer_options_for({}));
  parser_options options;
  options.fast = true;
  parser(out, options).finish();
  out.finish();
  EXPECT_EQ(archive::from_bytes(bytes_).info().parsing, parsing::fast);
}

TEST_F(Writer, GivesEachStreamOfAParserItsOwnFrame) {
  parser own(out_);
  for (const char* text : {"abcabcabcd", "", "xyzxyzxyzw"}) own.feed(text), own.finish();
  EXPECT_EQ(finished_info().frames, 2U);
  EXPECT_EQ(decode(bytes_), "abcabcabcdxyzxyzxyzw");
}

TEST_F(Writer, RefusesToFinishBeforeItsParser) {
  parser own(out_);
  own.feed("held back");
  EXPECT_EQ(cause_of([&] { out_.finish(); }), errc::bad_argument);
}

TEST_F(Writer, RefusesToMixAParsersPhrasesWithOthers) {
  parse_into_writer("abab");
  EXPECT_EQ(cause_of([&] { out_.on_phrase({1, no_source, 'a'}); }), errc::bad_argument);
}

TEST_F(Writer, RefusesASecondParserOfAnotherKind) {
  parse_into_writer("abab");
  parser_options options;
  options.fast = true;
  EXPECT_EQ(cause_of([&] { parse_into_writer("abab", options); }), errc::bad_argument);
}

TEST(Convert, DoesNotCallFramesGreedyUnderALimitThatTheyDidNotHave) {
  const std::string text(100, 'a');
  std::string merged;
  archive::from_bytes(encode(text, options_for(engine::leap, 4)) + encode(text))
      .convert(format::lzend, append_to(merged));
  EXPECT_EQ(archive::from_bytes(merged).info().parsing, parsing::fast);
}

TEST(Codecs, RefuseInputAfterTheEnd) {
  const std::string bytes = encode("text");
  for (const auto& coder : {make_encoder(), make_decoder()}) {
    run_codec(*coder, bytes);
    EXPECT_EQ(run_codec(*coder, ""), "");
    EXPECT_EQ(cause_of([&] { run_codec(*coder, bytes); }), errc::bad_argument);
  }
}

TEST(Codecs, StayFailed) {
  const auto decoder = make_decoder();
  const std::string bytes = encode("text");
  EXPECT_EQ(cause_of([&] { run_codec(*decoder, bytes.substr(0, 20)); }), errc::truncated);
  EXPECT_EQ(cause_of([&] { run_codec(*decoder, bytes.substr(20)); }), errc::truncated);
}

TEST(Builder, KnowsOfEveryParsingThatTheLimitHasChanged) {
  std::set<bool> verdicts;
  for (std::uint64_t seed = 0; seed < 600; ++seed) {
    const std::string text = mutated_copies(seed, 20 + seed % 50, 6, 2 + seed % 3);
    const auto lengths = [&](std::uint64_t limit) {
      std::vector<std::uint64_t> all;
      for (const phrase& next : parse(text, {.limit = limit}).phrases) all.push_back(next.length);
      return all;
    };
    const std::uint64_t limit = 1 + seed % 97;
    archive_builder out([](std::string_view /*bytes*/) {}, {.limit = limit});
    out.write(text);
    out.finish();
    verdicts.insert(out.has_reached_limit());
    EXPECT_TRUE(out.has_reached_limit() || lengths(limit) == lengths(no_limit)) << seed;
  }
  EXPECT_EQ(verdicts.size(), 2U);
}

}  // namespace
}  // namespace lzend::testing
