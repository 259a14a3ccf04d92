// Every truncation and a flip in every byte, for both ways of reading.
#include <gtest/gtest.h>

#include "support/archives.hpp"
#include "support/reseal.hpp"

namespace lzend::testing {
namespace {

class Damage : public ::testing::Test {
 protected:
  /// Decoding must fail at a place at or before `at`'s block end, after only right bytes.
  void expect_refused(const std::string& damaged, std::size_t at) const {
    std::string out;
    try {
      make_decoder()->pump(damaged, true, append_to(out));
      ADD_FAILURE() << "damage at " << at << " went unnoticed";
    } catch (const data_error& problem) {
      EXPECT_LE(problem.offset(), at);
      EXPECT_GE(problem.offset() + largest_block, at);
    }
    EXPECT_TRUE(text_.starts_with(out)) << at;
  }

  /// A read through the index may avoid the damage, but may not return a wrong byte.
  void expect_right_or_refused(const std::string& damaged) {
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      try {
        const archive source = archive::from_bytes(damaged);
        const member& found = source.find("part" + std::to_string(part));
        EXPECT_EQ(source.read(found.offset + found.size - 5, 5),
                  parts_[part].substr(parts_[part].size() - 5));
        EXPECT_EQ(source.read(found.offset, found.size), parts_[part]);
        ++survivors_;
      } catch (const data_error&) {
        ++refusals_;
      }
    }
  }

  static constexpr std::size_t largest_block = 600;
  std::vector<std::string> parts_ = {mutated_copies(1, 100, 4), random_text(2, 3000, 4), "the end"};
  std::string text_ = parts_[0] + parts_[1] + parts_[2];
  std::string bytes_ = archive_of_frames(parts_);
  std::size_t survivors_ = 0;
  std::size_t refusals_ = 0;
};

TEST_F(Damage, EveryTruncationIsReported) {
  for (std::size_t size = 0; size < bytes_.size(); ++size) {
    const std::string cut = bytes_.substr(0, size);
    expect_refused(cut, size);
    EXPECT_EQ(cause_of([&] { decode(cut); }), errc::truncated);
    EXPECT_EQ(cause_of([&] { archive::from_bytes(cut); }), errc::truncated);
  }
}

TEST_F(Damage, EveryFlipIsReportedAndGivesNoWrongByte) {
  for (std::size_t at = 0; at < bytes_.size(); ++at) {
    for (const int mask : {0x01, 0x10, 0x80, 0xFF}) {
      std::string damaged = bytes_;
      damaged[at] = static_cast<char>(damaged[at] ^ mask);
      expect_refused(damaged, at);
      expect_right_or_refused(damaged);
    }
  }
  EXPECT_GT(survivors_, bytes_.size());
  EXPECT_GT(refusals_, bytes_.size());
}

// With the checksums made right again, only the rules of the format stand in the way.
TEST_F(Damage, FalseClaimsBehindGoodChecksumsAreCaught) {
  for (std::size_t at = 0; at < bytes_.size(); ++at) {
    for (const int mask : {0x01, 0x40, 0xFF}) {
      std::string forged = bytes_;
      forged[at] = static_cast<char>(forged[at] ^ mask);
      forged = reseal(forged);
      const auto streamed = cause_of([&] { ASSERT_EQ(decode(forged), text_); });
      const auto indexed = cause_of([&] {
        const archive source = archive::from_bytes(forged);
        const std::string end = source.read(source.size() - 10, 10);
        ASSERT_TRUE(source.read(0, source.size()).ends_with(end));
      });
      ASSERT_TRUE(streamed || !indexed) << at;
    }
  }
}

TEST_F(Damage, OtherBytesAfterAnArchiveAreAnError) {
  for (const std::string& rest :
       {std::string("\0x", 2), std::string("\x89LZ"), std::string(99, 'x')}) {
    expect_refused(bytes_ + rest, bytes_.size() + rest.size());
    EXPECT_THROW(archive::from_bytes(bytes_ + rest), data_error);
  }
}

}  // namespace
}  // namespace lzend::testing
