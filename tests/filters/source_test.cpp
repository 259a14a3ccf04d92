// The decoders for gzip, bzip2, xz and zstd. tests/cli compares them with the real commands.
#include <gtest/gtest.h>

#include "support/archives.hpp"
#include "support/compressed.hpp"

namespace lzend::testing {
namespace {

class Source : public ::testing::TestWithParam<compression> {
 protected:
  std::string read(const std::string& bytes, std::size_t piece = 1 << 20,
                   compression as = GetParam()) {
    source_options options;
    options.on_warning = [&](const std::string& text) { warnings_.push_back(text); };
    return run_codec(*make_source_decoder(as, options), bytes, piece);
  }

  std::string text_ = mutated_copies(1, 300, 5);
  std::string bytes_ = compressed(GetParam(), text_);
  std::vector<std::string> warnings_;
};

TEST_P(Source, ReadsSeriesOfMembersInPiecesOfAnySize) {
  const std::string large = mutated_copies(2, 30000, 30);
  const std::string series = bytes_ + compressed(GetParam(), "x") + compressed(GetParam(), large);
  for (const std::size_t piece : {1U, 5U, 19U, 100000U}) {
    EXPECT_TRUE(read(series, piece) == text_ + "x" + large);
    EXPECT_TRUE(read(series, piece, compression::automatic) == text_ + "x" + large);
  }
  EXPECT_TRUE(warnings_.empty());
}

TEST_P(Source, ReportsEveryTruncationWithItsOffset) {
  for (std::size_t size = 0; size < 2 * bytes_.size(); ++size) {
    if (size == bytes_.size()) continue;
    try {
      read((bytes_ + bytes_).substr(0, size), 7);
      ADD_FAILURE() << size;
    } catch (const data_error& problem) {
      EXPECT_EQ(problem.cause(), errc::truncated) << size;
      EXPECT_EQ(problem.offset(), size);
    }
  }
}

TEST_P(Source, TreatsTrailingBytesAsItsCommandDoes) {
  const std::string padded = bytes_ + std::string(512, '\0');
  if (GetParam() == compression::zstd) {
    EXPECT_EQ(cause_of([&] { read(padded); }), errc::damaged);
    return;
  }
  EXPECT_EQ(read(padded, 3), text_);
  EXPECT_TRUE(warnings_.empty());
  if (GetParam() == compression::xz) {
    EXPECT_EQ(cause_of([&] { read(padded + "some other bytes"); }), errc::damaged);
    return;
  }
  EXPECT_EQ(read(padded + "other", 3), text_);
  ASSERT_EQ(warnings_.size(), 1U);
  EXPECT_TRUE(warnings_[0].ends_with("at byte " + std::to_string(bytes_.size())));
}

TEST_P(Source, WaitsForASourceThatPausesAnywhere) {
  const auto decoder = make_source_decoder(GetParam());
  std::string out;
  for (const char& byte : bytes_) {
    decoder->pump({&byte, 1}, false, append_to(out));
    for (int pause = 0; pause < 20; ++pause) decoder->pump("", false, append_to(out));
  }
  EXPECT_EQ(out + run_codec(*decoder, ""), text_);
  EXPECT_EQ(cause_of([&] { run_codec(*decoder, bytes_); }), errc::bad_argument);
}

TEST_P(Source, RefusesOtherFormats) {
  const auto other = GetParam() == compression::gzip ? compression::xz : compression::gzip;
  EXPECT_EQ(detect_compression(bytes_), GetParam());
  EXPECT_EQ(cause_of([&] { read(compressed(other, text_)); }), errc::wrong_format);
  EXPECT_EQ(cause_of([&] { read("This is plain text, and long enough."); }), errc::wrong_format);
}

INSTANTIATE_TEST_SUITE_P(Formats, Source,
                         ::testing::Values(compression::gzip, compression::bzip2, compression::xz,
                                           compression::zstd),
                         [](auto own) { return name_of(own.param); });

TEST(AutomaticSource, PassesPlainInputThrough) {
  for (const std::string text :
       {"", "\x1F", "BZh9 is how this text starts", "]", "LZIP is a name"}) {
    EXPECT_EQ(run_codec(*make_source_decoder(compression::automatic), text, 1), text);
  }
}

TEST(AutomaticSource, DoesNotTakeSmallNumbersAndZerosForLegacyLzma) {
  std::string text(40, '\0');
  text[0] = 1;
  text[3] = 1;
  EXPECT_EQ(detect_compression(text), compression::none);
  text[6] = 9;
  EXPECT_EQ(detect_compression(text), compression::none);
}

TEST(SourceMemory, LegacyZstdFramesCountToo) {
  using namespace std::string_literals;
  source_options options;
  options.memory = 32 << 20;
  // Versions 0.5, 0.6 and 0.7, with windows of 64 or 128 MiB.
  for (const std::string& header :
       {"\x25\xB5\x2F\xFD\x0F"s, "\x26\xB5\x2F\xFD\x0F"s, "\x27\xB5\x2F\xFD\0\x88"s}) {
    EXPECT_THROW(
        run_codec(*make_source_decoder(compression::zstd, options), header + "\x40\0\2hi\xC0\0\0"s),
        memory_error);
  }
}

TEST(SourceMemory, AWindowBeyondTheBudgetIsRefused) {
  source_options options;
  options.memory = 100'000;
  for (const compression format : {compression::bzip2, compression::xz, compression::zstd}) {
    EXPECT_THROW(run_codec(*make_source_decoder(format, options), compressed(format, "text")),
                 memory_error);
  }
}

}  // namespace
}  // namespace lzend::testing
