#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "support/collections.hpp"

namespace lzend::testing {
namespace {

RC_GTEST_PROP(Dna, ComesBackAfterAppendsAtAnyPlaces, (std::uint64_t seed)) {
  const std::string text = related_genomes(seed, 30'000);
  const std::size_t cut = seed % text.size();
  const std::string bytes = pack_more(pack(text.substr(0, cut), at_level(1), tiny_blocks(seed)),
                                      text.substr(cut), at_level(1), tiny_blocks(seed + 1));
  RC_ASSERT(decode(bytes, 1 + seed % 999) == text);
  RC_ASSERT(archive::from_bytes(bytes).read(cut / 2, cut / 2) == text.substr(cut / 2, cut / 2));
}

TEST(Dna, TurnsAmbiguityCodesAndKeepsTheirCase) {
  EXPECT_EQ(reverse_complement("ACGTRYKMBVDHNSWacgtn-"), "-nacgtWSNDHBVKMRYACGT");
}

TEST(Dna, AnotherStrandMaskOrWidthAddsLittle) {
  const std::string genome = random_bases(1, 1'000'000);
  std::string masked = genome;
  for (std::size_t i = 0; i < masked.size(); ++i)
    masked[i] |= i % 911 < 300 + i / 911 % 200 ? 0x20 : 0;
  const auto record = [](const std::string& bases) { return ">a\n" + wrapped(bases, 60); };
  const auto short_records = [&](std::size_t width) {
    std::string text;
    for (std::size_t i = 0; i < genome.size(); i += 500)
      text += ">r" + std::to_string(i) + '\n' + wrapped(genome.substr(i, 500), width);
    return text;
  };
  for (const auto& [first, second] : {std::pair(record(genome), record(reverse_complement(genome))),
                                      {record(genome), record(masked)},
                                      {record(masked), record(genome)},
                                      {short_records(60), short_records(70)}}) {
    const std::string alone = encode(first, at_level(3));
    for (const std::string& both :
         {encode(first + second, at_level(3)), pack_more(alone, second, at_level(3), {})}) {
      EXPECT_LE(both.size(), alone.size() * 103 / 100);
      EXPECT_TRUE(decode(both) == first + second);
    }
  }
}

TEST(Dna, IsLeftAloneWithoutUnwrapping) {
  parser_options options = at_level(3);
  options.unwrap = false;
  EXPECT_FALSE(archive::from_bytes(encode(related_genomes(1, 50'000), options)).info().unwrapped);
}

}  // namespace
}  // namespace lzend::testing
