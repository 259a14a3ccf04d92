#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "support/packed.hpp"

namespace lzend::testing {
namespace {

struct unwrapped {
  std::string inner;
  detail::line_layout layout;
};

unwrapped unwrap(std::string_view text, std::size_t largest_piece = 0) {
  std::mt19937_64 random(largest_piece);
  detail::unwrapper lines;
  unwrapped result;
  while (!text.empty()) {
    const std::string_view piece =
        text.substr(0, largest_piece == 0 ? text.size() : 1 + random() % largest_piece);
    result.inner += lines.unwrap(piece);
    for (const detail::line_series& next : lines.series()) result.layout.add(next);
    text.remove_prefix(piece.size());
  }
  return result;
}

std::string rewrap(const unwrapped& from, std::size_t offset, std::size_t size) {
  const std::size_t first = from.layout.inner_before(offset);
  const std::size_t count = from.layout.inner_before(offset + size) - first;
  std::string text = std::string(size - count, '?') + from.inner.substr(first, count);
  from.layout.wrap(offset, {detail::as_bytes(text.data()), text.size()});
  return text;
}

RC_GTEST_PROP(Unwrapper, GivesBackEveryRangeOfAnyLayoutFedInAnyPieces, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  const std::string text = odd_fasta(seed, random() % 30'000);
  const unwrapped found = unwrap(text, random() % 6000);
  RC_ASSERT(found.inner.size() + found.layout.added() == text.size());
  RC_ASSERT(rewrap(found, 0, text.size()) == text);
  for (int i = 0; i < 200; ++i) {
    const std::size_t offset = random() % (text.size() + 1);
    const std::string part = text.substr(offset, random() % (i % 2 == 0 ? 4 : 400));
    RC_ASSERT(rewrap(found, offset, part.size()) == part);
  }
}

TEST(Unwrapper, LeavesOnlyTheEndsOfHeadersAndOfShortLines) {
  const std::string bases = random_bases(1, 5003);
  const unwrapped found =
      unwrap(">a\n" + wrapped(bases, 60) + ">b\r\n" + wrapped(bases, 70, "\r\n") + ">short\r\n" +
             wrapped(bases.substr(0, 80), 70, "\r\n"));
  EXPECT_EQ(found.inner,
            ">a\n" + bases + "\n>b\r\n" + bases + "\r\n>short\r\n" + bases.substr(0, 80) + "\r\n");
  EXPECT_EQ(found.layout.series().size(), 3U);
}

TEST(Unwrapper, FollowsALineFromOnePieceIntoTheNext) {
  const std::string bases = random_bases(1, 60'000);
  const std::string text = wrapped(bases, 60);
  detail::unwrapper lines;
  std::string inner(lines.unwrap(std::string_view(text).substr(0, 2000)));
  for (std::size_t done = 2000; done < text.size(); done += 7) {
    inner += lines.unwrap(std::string_view(text).substr(done, 7));
  }
  EXPECT_EQ(inner, bases);
}

TEST(Unwrapper, LeavesOtherTextAlone) {
  std::string table;
  std::string reads;
  for (std::uint64_t i = 0; i < 200; ++i) {
    table += "\t0x12, 0x34, 0x56, 0x78, 0x9a, 0xbc,\n";
    reads += "@read\n" + random_bases(i, 100) + "\n+\n" + std::string(100, 'I') + '\n';
  }
  for (const std::string& text : {table, reads, random_text(1, 100'000), random_bases(1, 100'000),
                                  wrapped(random_bases(1, 900), 60), std::string(5000, '\n')}) {
    EXPECT_EQ(unwrap(text).layout.added(), 0U);
  }
}

}  // namespace
}  // namespace lzend::testing
