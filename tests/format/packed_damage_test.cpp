#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "fuzz/fuzz.hpp"
#include "support/packed.hpp"
#include "support/reseal.hpp"

namespace lzend::testing {
namespace {

class PackedDamage : public ::testing::Test {
 protected:
  /// Decoding fails, and neither it nor a read through the index gives a wrong byte.
  /// Returns how many of the text's hundreds of bytes the index still gives.
  [[nodiscard]] std::size_t expect_noticed(const std::string& bad) const {
    std::string out;
    EXPECT_TRUE(cause_of([&] { make_decoder()->pump(bad, true, append_to(out)); }));
    EXPECT_TRUE(text_.starts_with(out));
    std::size_t given = 0;
    std::optional<archive> source;
    cause_of([&] { source = archive::from_bytes(bad); });
    for (std::size_t at = 0; source && at + 100 <= text_.size(); at += 100) {
      given += cause_of([&] { EXPECT_EQ(source->read(at, 100), text_.substr(at, 100)); }) ? 0U : 1U;
    }
    return given;
  }

  const std::string text_ = wrapped(random_bases(1, 1300), 60) + mutated_copies(1, 150, 12, 26);
  const std::string bytes_ = pack(text_, at_level(3), {.shrink = [](auto& sizes, auto& blocks) {
                                    sizes.near = 32;
                                    blocks = {.literals = 700, .group = 8};
                                  }});
};

TEST_F(PackedDamage, EveryTruncationIsReported) {
  for (std::size_t size = 0; size < bytes_.size(); ++size)
    EXPECT_EQ(expect_noticed(bytes_.substr(0, size)), 0U);
}

TEST_F(PackedDamage, EveryChangedByteIsReported) {
  EXPECT_EQ(archive::from_bytes(bytes_).read(0, text_.size()), text_);
  std::size_t partly_read = 0;
  for (std::size_t at = 0; at < bytes_.size(); ++at) {
    for (const int bits : {0x01, 0x20, 0xFF}) {
      std::string bad = bytes_;
      bad[at] = static_cast<char>(bad[at] ^ bits);
      const std::size_t given = expect_noticed(bad);
      partly_read += given != 0 && given < text_.size() / 100 ? 1U : 0U;
    }
  }
  // Most changes lie in a block of the text, and take only the ranges that need it.
  EXPECT_GT(partly_read, 2 * bytes_.size());
}

TEST_F(PackedDamage, AChangeBehindRightChecksumsNeverDecodesToOtherText) {
  EXPECT_EQ(decode(reseal(bytes_)), text_);
  std::size_t refused = 0;
  for (std::size_t at = detail::signature_size; at < bytes_.size(); ++at) {
    for (const int bits : {0x01, 0x80}) {
      std::string bad = bytes_;
      bad[at] = static_cast<char>(bad[at] ^ bits);
      bad = reseal(bad);
      refused += cause_of([&] { EXPECT_EQ(decode(bad), text_); }) ? 1U : 0U;
      compare_readers(bad);
    }
  }
  EXPECT_GT(refused, bytes_.size());
}

RC_GTEST_PROP(Bases, AnyBytesComeBack, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  std::string text;
  while (random() % 30 != 0) {
    std::string run = random_bases(random(), 1 + seed % 7 + text.size() % 40);
    const auto kind = random() % 3;
    for (char& byte : run)
      byte = static_cast<char>(kind == 0 ? byte : kind == 1 ? byte | 0x20 : random());
    text += run;
  }
  detail::base_streams parts;
  detail::split_bases(text, parts);
  std::string back(text.size(), '?');
  detail::join_bases(parts, back, 0);
  RC_ASSERT(back == text);
}

TEST(Bases, TakeTwoBitsEach) {
  EXPECT_LT(encode(random_bases(1, 400'000), at_level(1)).size(), 100'300U);
}

}  // namespace
}  // namespace lzend::testing
