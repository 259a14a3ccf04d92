// Each inner loop of the packed parser, in both forms, against what it is defined to give.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "parse/packed/kernels.hpp"
#include "support/texts.hpp"

namespace lzend::detail {
namespace {

constexpr u64 size = 3000;

/// Two texts that differ in a few places or in many.
std::pair<std::string, std::string> near_twins(std::mt19937_64& random) {
  const std::string text = testing::random_text(random(), size);
  std::string twin = text;
  for (u64 changes = testing::draw_below(random, 2, 4, 600); changes != 0; --changes)
    twin[random() % size] ^= 1;
  return {text, twin};
}

RC_GTEST_PROP(Kernels, CountTheEqualBytesBothWays, (u64 seed, bool vectors)) {
  std::mt19937_64 random(seed);
  const auto [a, b] = near_twins(random);
  const u64 at = random() % size;
  const u64 most_after = random() % (size - at + 1);
  const u64 most_before = random() % (at + 1);
  u64 after = 0;
  while (after < most_after && a[at + after] == b[at + after]) ++after;
  u64 before = 0;
  while (before < most_before && a[at - before - 1] == b[at - before - 1]) ++before;
  const packed_kernels& loops = choose_packed_kernels(vectors);
  RC_ASSERT(loops.equal_after(as_bytes(&a[at]), as_bytes(&b[at]), most_after) == after);
  RC_ASSERT(loops.equal_before(as_bytes(&a[at]), as_bytes(&b[at]), most_before) == before);
}

RC_GTEST_PROP(Kernels, FindTheFirstAgreement, (u64 seed, bool vectors)) {
  std::mt19937_64 random(seed);
  const auto [a, b] = near_twins(random);
  const u64 span = random() % 200;
  const u64 least = 8 + random() % 9;
  for (u64 at = 0; at + span + agreement_overread <= size; at += 37) {
    u64 first = 0;
    while (first < span && a.compare(at + first, least, b, at + first, least) != 0) ++first;
    RC_ASSERT(choose_packed_kernels(vectors).first_agreement(as_bytes(&a[at]), as_bytes(&b[at]),
                                                             span, least) == first);
  }
}

RC_GTEST_PROP(Kernels, FindTheSameAnchorsAndFewerBelowALowerBound, (u64 seed, u8 bound)) {
  const std::string text = testing::random_text(seed, 71);
  const auto anchors = [&](bool vectors, int below) {
    return choose_packed_kernels(vectors).anchors(as_bytes(text.data()), static_cast<u8>(below));
  };
  RC_ASSERT(anchors(true, bound) == anchors(false, bound));
  RC_ASSERT((anchors(true, bound / 2) & ~anchors(true, bound)) == 0U);
}

}  // namespace
}  // namespace lzend::detail
