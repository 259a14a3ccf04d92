// Recipes by themselves, and originals through the library's interface.
#include <gtest/gtest.h>
#include <zlib.h>

#include <random>

#include "support/archives.hpp"
#include "support/recipes.hpp"

namespace lzend::testing {
namespace {

using namespace detail::deflate;

/// Few letters make long chains, and runs make long copies.
std::string chained_text(std::mt19937_64& random, std::size_t size) {
  const std::uint64_t letters = 2 + random() % 20;
  std::string text = "a";
  while (text.size() < size) {
    const std::size_t distance = 1 + random() % std::min<std::size_t>(text.size(), 33'000);
    const std::size_t length = random() % 3 != 0 ? 0 : random() % (random() % 50 != 0 ? 12 : 600);
    for (std::size_t i = 0; i < length; ++i) text += text[text.size() - distance];
    text += static_cast<char>('a' + random() % letters);
  }
  return text;
}

std::string gzip_at(int level, std::string text) {
  z_stream state{};
  deflateInit2(&state, level, Z_DEFLATED, 31, 8, Z_DEFAULT_STRATEGY);
  std::string file(deflateBound(&state, text.size()), '\0');
  state.next_in = detail::as_bytes(text.data());
  state.avail_in = static_cast<uInt>(text.size());
  state.next_out = detail::as_bytes(file.data());
  state.avail_out = static_cast<uInt>(file.size());
  ::deflate(&state, Z_FINISH);
  file.resize(state.total_out);
  deflateEnd(&state);
  return file;
}

/// The search of lzend(5), step by step.
token plain_search(const std::string& text, const search_rules& rules, std::uint32_t at,
                   std::uint32_t best, const std::vector<std::uint32_t>& before) {
  token found;
  std::uint32_t steps = best >= rules.good ? rules.chain / 4 : rules.chain;
  for (std::uint32_t from = before[at]; from != 0 && steps-- != 0; from = before[from]) {
    if (at - from + (from == before[at] ? 0 : 1) > rules.reach) break;
    const auto length = static_cast<std::uint32_t>(detail::common_prefix(
        std::string_view(text).substr(at, longest_copy), std::string_view(text).substr(from)));
    if (length <= best) continue;
    found = copy_of(best = length, at - from);
    if (length >= rules.nice) break;
  }
  if (found.length < rules.least) return {};
  return found.length == shortest_copy && found.distance > rules.short_reach ? token{} : found;
}

TEST(Predictor, TakesNoShortCutThatChangesAResult) {
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    std::mt19937_64 random(seed);
    const std::string text = chained_text(random, 70'000);
    const auto up_to = [&](std::uint32_t least, std::uint32_t most) {
      return least + static_cast<std::uint32_t>(random() % (most - least + 1));
    };
    const search_rules rules{true,
                             up_to(0, 40),
                             up_to(50, 200),
                             up_to(3, 12),
                             up_to(3, 40),
                             up_to(3, 7),
                             up_to(0, 5000),
                             up_to(1, 2) == 1 ? window : up_to(9, 999),
                             hash_kind::shifted,
                             up_to(8, 16)};
    const detail::deflate::stretch own{
        .text = text + std::string(text_slack, '\0'), .parts = {}, .tokens = {}, .bytes = {}};
    const std::uint32_t shift = (rules.bits + 2) / 3;
    std::vector<std::uint32_t> before;
    std::vector<std::uint32_t> last(std::size_t{1} << rules.bits);
    for (std::uint32_t at = 0; at <= text.size(); ++at) {
      const auto byte = [&](std::uint32_t i) {
        return std::uint32_t{detail::as_bytes(own.text.data())[at + i]};
      };
      const std::uint32_t hash = byte(0) << 2 * shift ^ byte(1) << shift ^ byte(2);
      before.push_back(std::exchange(last[hash % last.size()], at));
    }
    predictor quick;
    quick.start(rules, own, 0, 0);
    for (token kept; quick.position() < text.size();) {
      const std::uint32_t at = quick.position();
      token right = kept.is_copy() ? kept : plain_search(text, rules, at, 2, before);
      kept = right.is_copy() && right.length < rules.threshold
                 ? plain_search(text, rules, at + 1, right.length, before)
                 : token{};
      if (kept.is_copy()) right = {};
      ASSERT_TRUE(quick.predict(own.text_end()) == right) << "seed " << seed << ", at " << at;
      quick.advance(right);
    }
  }
}

TEST(Recipes, DoNotDependOnThePiecesThatAFileComesIn) {
  std::mt19937_64 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const std::string text = chained_text(random, 400'000);
  const std::string file =
      gzip_at(1, text) + gzip_at(0, text) + gzip_at(6, std::string(3'000'000, 'z')) + text;
  const auto all_in = [&](std::size_t piece) {
    std::string recipes;
    std::string back;
    for (const kept_stretch& next : recipes_of(file, piece)) {
      recipes += next.recipe;
      back += next.rebuild();
    }
    EXPECT_TRUE(back == file);
    return recipes;
  };
  const std::string whole = all_in(file.size());
  EXPECT_TRUE(all_in(3) == whole);
  EXPECT_TRUE(all_in(65'537) == whole);
}

TEST(Recipes, NorWhereTheirCountOfPartsEndsAStretchWithinAHeader) {
  std::string file = gzip_at(6, "a") + "trailing bytes";
  for (std::size_t count = 0; count < 9; ++count, file.insert(0, gzip_at(6, "b"))) {
    const auto recipes_in = [&](std::size_t piece) {
      std::string all;
      for (const kept_stretch& next : recipes_of(file, piece, 1, 1024)) all += next.recipe;
      return all;
    };
    EXPECT_EQ(recipes_in(1), recipes_in(file.size())) << count;
  }
}

TEST(Recipes, AreRefusedOrRightAfterAnyChangeOfOneBit) {
  std::mt19937_64 random(2);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const std::string file = gzip_at(6, chained_text(random, 1500)) + gzip_at(1, "other rules");
  kept_stretch own = recipes_of(file, file.size()).at(0);
  ASSERT_FALSE(own.is_raw());
  std::size_t refused = 0;
  for (std::size_t bit = 0; bit < 8 * own.recipe.size(); ++bit) {
    kept_stretch changed = own;
    changed.recipe[bit / 8] = static_cast<char>(changed.recipe[bit / 8] ^ 1 << bit % 8);
    if (cause_of([&] { EXPECT_TRUE(changed.rebuild() == file); })) ++refused;
  }
  EXPECT_GT(refused, 4 * own.recipe.size());
}

struct Originals : ::testing::Test {
  Originals() {
    collection_writer out(append_to(bytes), {.level = 1}, wanted);
    for (const auto& [name, data] : {std::pair("a.tgz", file), {"b.gz", "plain"}}) {
      out.begin_member(name);
      out.write(data);
      out.end_member();
    }
    EXPECT_EQ(cause_of([&] { out.begin_member("a.tar"); }), errc::bad_argument);
    EXPECT_EQ(cause_of([&] { out.write("no member"); }), errc::bad_argument);
    out.finish();
  }

  const extra_options wanted = extra_options().set_originals(true);
  const std::string text = std::string(5000, 'x') + "needle";
  const std::string file = gzip_at(6, text);
  std::string bytes;
};

TEST_F(Originals, StandInThePlaceOfTheirTextButNotForASearch) {
  const contents files(archive::from_bytes(bytes), "", wanted);
  EXPECT_EQ(files.read(files.find("a.tgz")), file);
  EXPECT_EQ(files.read(files.find("b.gz")), "plain");
  EXPECT_EQ(files.original_of(0)->member, "a.tar");
  EXPECT_EQ(files.original_of(1), nullptr);
  EXPECT_EQ(files.as_text().read(files.as_text().find("a.tar")), text);
  EXPECT_EQ(cause_of([&] { static_cast<void>(files.as_text().read(files.find("a.tgz"))); }),
            errc::out_of_range);
  std::string found;
  find_in_files(files, {}, string_finder("needle"), [&](const selected_file& own, auto offset) {
    found += own.file.name + ':' + std::to_string(offset);
    return true;
  });
  EXPECT_EQ(found, "a.tar:5000");
}

TEST_F(Originals, NeedTheOptionALevelAndTheirTurn) {
  std::string out;
  EXPECT_EQ(cause_of([&] { archive_builder(append_to(out), {.level = 1}).write_original(file); }),
            errc::bad_argument);
  EXPECT_EQ(cause_of([&] { archive_builder(append_to(out), {}, format::lzend, 5, wanted); }),
            errc::does_not_fit);
  archive_builder builder(append_to(out), {.level = 1}, format::lzend, 5, wanted);
  builder.write_original(file);
  EXPECT_EQ(cause_of([&] { builder.finish(); }), errc::bad_argument);
}

TEST_F(Originals, MayLieBetweenOtherText) {
  std::string out;
  archive_builder builder(append_to(out), {.level = 1}, format::lzend, 5, wanted);
  builder.write("before");
  std::uint64_t size = builder.write_original(file);
  size += builder.end_original("", "");
  EXPECT_EQ(size, text.size());
  builder.write("after");
  builder.finish();
  const contents files(archive::from_bytes(out), "all", wanted);
  std::string all;
  files.select({}, [&](const selected_file& own) {
    all += files.read(own.file);
    return true;
  });
  EXPECT_EQ(all, "before" + file + "after");
}

TEST_F(Originals, AreNotRebuiltAfterAStop) {
  const contents files(archive::from_bytes(bytes), "", wanted);
  const entry own = files.find("a.tgz");
  const stop_scope heeded([] { return true; });
  EXPECT_THROW(static_cast<void>(files.read(own)), stopped);
}

}  // namespace
}  // namespace lzend::testing
