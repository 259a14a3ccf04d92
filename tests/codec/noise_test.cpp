// The short cuts for bytes that look random, and what they must not cost.
#include <gtest/gtest.h>

#include "base/noise.hpp"
#include "support/packed.hpp"
#include "support/reseal.hpp"

namespace lzend::testing {
namespace {

using detail::kibibyte;
using detail::mebibyte;

/// The size of an archive whose anchors thin out early, or never.
std::size_t size_with_patience(const std::string& text, std::uint64_t patience) {
  const std::string bytes = pack(text, at_level(1), {.shrink = [=](auto& sizes, auto& blocks) {
                                   sizes.patience = patience;
                                   sizes.block = blocks.literals = 128 * kibibyte;
                                 }});
  EXPECT_TRUE(decode(bytes) == text);
  return bytes.size();
}

/// So many pieces of `text`, from anywhere.
std::string pieces_of(const std::string& text, std::size_t count, std::size_t length) {
  std::mt19937_64 random(length);
  std::string pieces;
  for (; count != 0; --count) pieces += text.substr(random() % (text.size() - length), length);
  return pieces;
}

detail::packed_tuning small_blocks() {
  return {
      .shrink = [](auto& sizes, auto& blocks) { sizes.block = blocks.literals = 32 * kibibyte; }};
}

std::string in_small_blocks(const std::string& text) {
  return pack(text, at_level(1), small_blocks());
}

class counting_storage final : public storage {
 public:
  explicit counting_storage(std::string bytes) : bytes_(std::move(bytes)) {}
  [[nodiscard]] std::uint64_t size() const override { return bytes_.size(); }
  std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const override {
    count_ += length;
    return bytes_.copy(buffer, length, offset);
  }
  [[nodiscard]] std::uint64_t count() const { return count_; }

 private:
  std::string bytes_;
  mutable std::atomic<std::uint64_t> count_ = 0;
};

TEST(Noise, IsToldFromWhatACoderCanShorten) {
  const std::string noise = random_text(1, mebibyte);
  EXPECT_TRUE(detail::is_noise(noise));
  EXPECT_TRUE(detail::looks_random(noise));
  EXPECT_FALSE(detail::looks_random(random_text(1, mebibyte, 128)));
  EXPECT_FALSE(detail::is_noise(noise.substr(0, 1000)));
  EXPECT_FALSE(detail::is_noise(random_text(1, mebibyte, 200)));
  EXPECT_FALSE(detail::is_noise(noise + std::string(5000, '\0')));
  EXPECT_FALSE(detail::is_noise(noise + pieces_of(noise, 1000, 20)));
}

TEST(Noise, IsNotWhatHasAHeaderOrAShortRepeatNowAndThen) {
  const std::string noise = random_text(1, 2 * mebibyte);
  for (const std::size_t record : {1024U, 1500U, 2048U}) {
    std::string framed = noise;
    for (std::size_t at = 100; at + 24 < framed.size(); at += record)
      framed.replace(at, 24, "HEADER-0123456789abcdef-");
    EXPECT_FALSE(detail::is_noise(framed)) << record;
  }
  std::string echoed = noise;
  for (std::size_t at = 0; at + 64 <= echoed.size(); at += 64)
    echoed.replace(at + 60, 4, noise, at, 4);
  EXPECT_FALSE(detail::is_noise(echoed));
}

TEST(Noise, KeepsItsRepeatsThoughItsAnchorsThinOut) {
  const std::string noise = random_text(1, 2 * mebibyte);
  std::string period;
  while (period.size() < mebibyte) period += random_text(2, 1000);
  for (const std::string& rest :
       {noise, pieces_of(noise, 30, 30'000), pieces_of(noise, 10'000, 200), period}) {
    const std::size_t full = size_with_patience(noise + rest, no_limit / 2);
    EXPECT_LT(full, noise.size() + rest.size() / 5);
    EXPECT_LT(size_with_patience(noise + rest, 96 * kibibyte), full + full / 100) << rest.size();
  }
}

TEST(Noise, IsDecodedInPlaceWithTheSameTally) {
  std::string text = random_text(1, 12 * mebibyte);
  text += text.substr(5000, 300'000);
  const std::string bytes = in_small_blocks(text) + encode(runs(1, 1000, 9), at_level(1));
  std::vector<std::uint64_t> tally;
  const auto note = [&](const phrase_tally& now) {
    tally = {now.phrases, now.longest_phrase, now.frame_breaks};
  };
  text = run_codec(*make_decoder({.on_tally = note}), bytes);
  const auto streamed = std::exchange(tally, {});
  const archive source = archive::from_bytes(bytes);
  ASSERT_TRUE(source.decodes_in_place());
  std::string out;
  source.decode(append_to(out), {.on_tally = note});
  EXPECT_TRUE(out == text);
  EXPECT_EQ(tally, streamed);
  EXPECT_FALSE(
      archive::from_bytes(in_small_blocks(random_text(1, 12 * mebibyte, 26))).decodes_in_place());
}

TEST(Noise, InPlaceFindsDamageAnywhereAndGivesNoWrongByte) {
  const std::string text = random_text(1, 12 * mebibyte);
  const std::string sound = in_small_blocks(text);
  // These steps meet the marks and the groups between two blocks of literals.
  for (std::size_t at = 32 * kibibyte; at < 32 * kibibyte + 200; at += 10) {
    std::string bytes = sound;
    bytes[at] ^= 1;
    const archive source = archive::from_bytes(bytes);
    ASSERT_TRUE(source.decodes_in_place());
    std::string out;
    EXPECT_EQ(cause_of([&] { source.decode(append_to(out)); }), errc::damaged) << at;
    EXPECT_TRUE(text.starts_with(out)) << at;
  }
}

TEST(Noise, InPlaceRefusesAnArchiveWhoseFrameHasNoEnd) {
  std::string bytes = in_small_blocks(random_text(1, 12 * mebibyte));
  const std::size_t frame_end = bytes.rfind(std::string("F\0\0", 3));
  bytes[frame_end] = 'H';
  bytes = reseal(bytes);
  const archive source = archive::from_bytes(bytes);
  ASSERT_TRUE(source.decodes_in_place());
  EXPECT_EQ(cause_of([&] { decode(bytes); }), errc::damaged);
  EXPECT_EQ(cause_of([&] { source.decode([](std::string_view /*text*/) {}); }), errc::damaged);
}

TEST(Noise, InPlaceNeedsNoRoomForTheNamesAgain) {
  const std::string text = random_text(1, 12 * mebibyte);
  std::string bytes;
  detail::packed_encoder encoder(append_to(bytes), at_level(1), {}, {}, small_blocks());
  for (std::size_t at = 0; at < text.size(); at += kibibyte) {
    encoder.write(text.substr(at, kibibyte));
    encoder.add_member(std::string(1000, 'n') + std::to_string(at), kibibyte);
  }
  encoder.finish();
  const archive source = archive::from_bytes(bytes);
  ASSERT_TRUE(source.decodes_in_place());
  std::string out;
  source.decode(append_to(out));
  EXPECT_TRUE(out == text);
}

TEST(Noise, ThatIsShuffledIsNotReadAgainForEachWindow) {
  std::string text = random_text(1, 12 * mebibyte);
  text += pieces_of(text, 2000, 20'000);
  const auto file = std::make_shared<counting_storage>(in_small_blocks(text));
  const archive source = archive::from_storage(file);
  ASSERT_TRUE(source.decodes_in_place());
  std::string out;
  source.decode(append_to(out));
  EXPECT_TRUE(out == text);
  EXPECT_LT(file->count(), 6 * file->size());
}

}  // namespace
}  // namespace lzend::testing
