// Padding and torn archives, among whole ones.
#include <gtest/gtest.h>

#include "support/archives.hpp"

namespace lzend::testing {
namespace {

class Survey : public ::testing::Test {
 protected:
  archive open(const std::string& bytes) {
    warnings_.clear();
    return archive::from_bytes(bytes,
                               {0, [&](const std::string& text) { warnings_.push_back(text); }});
  }

  std::string first_ = archive_of_frames({"first ", "text"});
  std::string second_ = encode(mutated_copies(1, 300, 3));
  std::vector<std::string> warnings_;
};

TEST_F(Survey, ZerosAfterAnyArchiveAreSkippedInSilence) {
  for (const std::size_t count : {1U, 22U, 23U, 33U, 5000U, 600'000U}) {
    const std::string zeros(count, '\0');
    const std::string bytes = first_ + zeros + encode("!") += zeros;
    EXPECT_EQ(decode(bytes, 7), "first text!");
    EXPECT_EQ(open(bytes).read(0, 11), "first text!");
    EXPECT_TRUE(warnings_.empty());
    EXPECT_EQ(cause_of([&] { decode(zeros + first_); }), errc::wrong_format);
    EXPECT_EQ(cause_of([&] { open(zeros + first_); }), errc::wrong_format);
  }
}

TEST_F(Survey, AnArchiveMayItselfEndWithAZero) {
  std::string text;
  while (encode(text).back() != '\0') text = random_text(text.size(), text.size() + 1);
  for (const std::size_t count : {0U, 1U, 100U}) {
    EXPECT_EQ(open(encode(text) + std::string(count, '\0')).read(0, text.size()), text);
  }
}

TEST_F(Survey, ATornTailLeavesTheWholeArchivesReadable) {
  const std::string whole = first_ + std::string(3, '\0') + encode("!");
  for (std::size_t size = 1; size < second_.size(); ++size) {
    const std::string bytes = whole + second_.substr(0, size);
    const archive source = open(bytes);
    EXPECT_EQ(source.read(0, source.size()), "first text!");
    EXPECT_EQ(source.info().torn_at, 11U);
    ASSERT_EQ(warnings_.size(), 1U);
    EXPECT_NE(warnings_[0].find("byte " + std::to_string(whole.size())), std::string::npos);
    EXPECT_EQ(cause_of([&] { decode(bytes); }), errc::truncated);
    EXPECT_EQ(cause_of([&] { archive::from_bytes(bytes); }), errc::truncated);
  }
}

TEST_F(Survey, WholeArchivesBehindATornOneAreFoundToo) {
  const archive source = open(first_ + second_.substr(0, 60) + encode("last"));
  EXPECT_EQ(source.info().torn_at, 10U);
  std::string merged;
  source.convert(format::lzend, append_to(merged));
  EXPECT_EQ(decode(merged), "first textlast");
}

TEST_F(Survey, ATornArchiveAloneIsRefused) {
  EXPECT_EQ(cause_of([&] { open(second_.substr(0, 60)); }), errc::truncated);
}

}  // namespace
}  // namespace lzend::testing
