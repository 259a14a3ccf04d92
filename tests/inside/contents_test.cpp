#include <gtest/gtest.h>

#include "inside/shared_listings.hpp"
#include "support/collections.hpp"
#include "support/reseal.hpp"

namespace lzend::testing {
namespace {

TEST(Contents, ReadARecordAsItsBases) {
  const std::string text = ">one\nACGT\nTTGA\nCC\n>two\nG\n";
  const archive source = archive::from_bytes(encode(text, at_level(1)));
  const entry record = fasta_index(source, {0, text.size()}).records().at(0);
  EXPECT_EQ(contents(source).read(record), "ACGTTTGACC");
  std::string part;
  contents(source).copy(record, {3, 6}, append_to(part));
  EXPECT_EQ(part, "TTTGAC");
}

TEST(Contents, MayBeCalledByWhoeverHearsOfAFlaw) {
  const std::string cut = tar_of({{"a", "one"}, {"b", std::string(900, 'b')}}).substr(0, 1700);
  std::optional<contents> all;
  std::vector<std::size_t> sizes;
  const auto count = [&](const std::string& /*path*/, const std::string& /*flaw*/,
                         bool /*partial*/) {
    sizes.push_back(all->inside(0)->entries.size() + all->inside(1)->entries.size());
  };
  all.emplace(archive::from_bytes(pack_members({{"t", cut}, {"u", cut}})), "",
              extra_options().set_on_flaw(count));
  EXPECT_TRUE(all->inside(0));
  EXPECT_EQ(sizes, (std::vector<std::size_t>{4, 4}));
}

// The first file that is asked for comes from the catalogue's rows, and later ones from the
// listing.
TEST(Contents, FindTheSameFileWithAndWithoutAListing) {
  const std::array<std::string, 11> names = {"a",   "./a", "a/",  "a/b",     "a//b", "a/b/c",
                                             "a~2", "ab",  "../", "unnamed", "."};
  const auto describe = [](const contents& all, const std::string& name) -> std::string {
    try {
      const entry found = all.find(name);
      return found.name + ' ' + std::to_string(static_cast<int>(found.type)) + ' ' +
             std::to_string(found.offset);
    } catch (const error& problem) {
      return problem.what();
    }
  };
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    std::mt19937_64 random(seed);
    std::string tar;
    for (auto count = 1 + random() % 5; count > 0; --count) {
      const std::string& name = names.at(random() % names.size());
      tar += tar_header(name, 0, "000125"[random() % 6]);
    }
    tar += std::string(1024, '\0');
    const std::string member = seed % 2 == 0 ? "t/" : "";
    const archive source =
        archive::from_bytes(member.empty() ? encode(tar, at_level(1)) : pack_members({{"t", tar}}));
    const contents listed(source);
    ASSERT_TRUE(listed.inside(0));
    for (const std::string& name : names)
      EXPECT_EQ(describe(contents(source), member + name), describe(listed, member + name)) << seed;
  }
}

TEST(ExtraOptions, AndTheirExclusionsAreValues) {
  exclusion logs;
  logs.add("*.log");
  const extra_options first = extra_options().set_excluded(logs);
  logs.add("core");
  extra_options second = first;
  second.set_excluded(logs);
  EXPECT_TRUE(first.excluded().excludes("a.log"));
  EXPECT_FALSE(first.excluded().excludes("core"));
  EXPECT_TRUE(second.excluded().excludes("core"));
  EXPECT_TRUE(extra_options().excluded().empty());
}

TEST(Catalogue, ListsMembersThatAreNamedInTimeAndSurvivesAnAppend) {
  const std::string tar = tar_of({{"top/a", "one"}, {"top/b", "two"}});
  const archive first = archive::from_bytes(pack_members({{"plain", "text"}, {"t", tar}}));
  EXPECT_TRUE(detail::shared_listings::of(first).rows_for({4, tar.size()}));
  EXPECT_FALSE(detail::shared_listings::of(first).rows_for({0, 4}));

  const std::string old = pack_members({{"t", tar}});
  std::string bytes;
  const auto encoder = detail::packed_tail(archive::from_bytes(old))
                           .resume(at_level(1), append_to(bytes), [&](std::uint64_t size) {
                             bytes = old.substr(0, size);
                             return extra_options();
                           });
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
