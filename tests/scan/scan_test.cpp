#include <gtest/gtest.h>

#include "scan/tar_scanner.hpp"
#include "support/collections.hpp"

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

}  // namespace
}  // namespace lzend::testing
