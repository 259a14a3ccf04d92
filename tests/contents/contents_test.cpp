#include <gtest/gtest.h>

#include "inside/shared_listings.hpp"
#include "scan/tar_scanner.hpp"
#include "support/collections.hpp"
#include "support/reseal.hpp"

namespace lzend::testing {
namespace {

TEST(TarScanner, SkipsTheDataOfAFileAboveEightGibibytes) {
  constexpr std::uint64_t huge = std::uint64_t{9} << 30;
  std::string pax = "19 size=" + std::to_string(huge) + '\n';
  const std::string pax_header = tar_header("x", pax.size(), 'x');
  pax.resize(512, '\0');
  std::vector<entry> found;
  detail::tar_scanner scanner([&](const entry& next) { found.push_back(next); });
  scanner.feed(0, tar_header("binary", huge));
  ASSERT_EQ(scanner.wanted(), 512 + huge);
  scanner.feed(512 + huge, pax_header + pax + tar_header("pax", 0));
  ASSERT_EQ(found.size(), 2U);
  EXPECT_EQ(std::pair(found[1].offset, found[1].size), std::pair(2048 + huge, huge));
  EXPECT_TRUE(scanner.finish(2048 + 2 * huge).is_usual);
  EXPECT_TRUE(scanner.finish(2047 + 2 * huge).is_partial);
}

TEST(Contents, ReadARecordAsItsBases) {
  const std::string text = ">one\nACGT\nTTGA\nCC\n>two\nG\n";
  const archive source = archive::from_bytes(encode(text, at_level(1)));
  const entry record = fasta_index(source, {0, text.size()}).records().at(0);
  EXPECT_EQ(contents(source).read(record), "ACGTTTGACC");
  std::string part;
  contents(source).copy(record, {3, 6}, append_to(part));
  EXPECT_EQ(part, "TTTGAC");
}

TEST(NameTree, NumbersLongNamesThatCollideOnceTheyAreCut) {
  std::vector<std::string> names(30'000);
  for (std::size_t i = 0; i < names.size(); ++i)
    names[i] = std::string(253, 'x') + std::to_string(i / 2 % 100) + "and more";
  const name_tree tree(
      names.size(), [&](std::size_t i) { return name_tree::item{names[i]}; },
      name_tree::repeats::numbered, no_limit);
  EXPECT_EQ(tree.size(), names.size() + 1);
  EXPECT_EQ(tree.path(tree.node_of(1)), std::string(253, 'x') + "~2");
  EXPECT_EQ(tree.path(tree.node_of(names.size() - 1)), std::string(249, 'x') + "~29901");
}

TEST(Catalogue, ListsMembersThatAreNamedInTimeAndSurvivesAnAppend) {
  const std::string tar = tar_of({{"top/a", "one"}, {"top/b", "two"}});
  const archive first = archive::from_bytes(pack_members({{"plain", "text"}, {"t", tar}}));
  EXPECT_TRUE(detail::shared_listings::of(first).rows_for({4, tar.size()}));
  EXPECT_FALSE(detail::shared_listings::of(first).rows_for({0, 4}));

  const std::string old = pack_members({{"t", tar}});
  const detail::memory_storage file(old);
  std::string bytes;
  const auto encoder = detail::packed_tail(file, detail::survey(file).archives[0])
                           .resume(at_level(1), append_to(bytes),
                                   [&](std::uint64_t size) { bytes = old.substr(0, size); });
  encoder->write(tar);
  encoder->add_member("u", tar.size());
  encoder->finish();
  const contents both(archive::from_bytes(bytes));
  for (const std::uint64_t offset : {std::size_t{0}, tar.size()}) {
    EXPECT_TRUE(detail::shared_listings::of(both.source()).rows_for({offset, tar.size()}));
  }
  EXPECT_EQ(both.read(both.find("u/top/b")), "two");
}

TEST(Catalogue, ThatDiffersFromTheTextIsFoundByDecoding) {
  // Two archives of one shape, so that the catalogue of the one fits into the other.
  const auto with_name = [](const char* name) {
    return pack_members({{"t", tar_of({{name, "one"}})}});
  };
  const auto catalogue_in = [](const std::string& bytes) {
    const std::size_t start = bytes.find("\x89LZEND", 1);
    return extent{start, bytes.rfind("list") - 9 - start};
  };
  std::string bytes = with_name("a");
  const std::string other = with_name("b");
  ASSERT_EQ(catalogue_in(bytes).size, catalogue_in(other).size);
  bytes.replace(catalogue_in(bytes).offset, catalogue_in(bytes).size, other,
                catalogue_in(other).offset, catalogue_in(other).size);
  std::string text;
  EXPECT_EQ(cause_of([&] { archive::from_bytes(reseal(bytes)).decode(append_to(text)); }),
            errc::damaged);
  // Where its checksum fails, the headers are walked.
  const contents damaged(archive::from_bytes(bytes));
  EXPECT_EQ(damaged.read(damaged.find("t/a")), "one");
}

}  // namespace
}  // namespace lzend::testing
