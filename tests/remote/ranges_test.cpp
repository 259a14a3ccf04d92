#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <lzend/url.hpp>

#include <bitset>

#include "remote/range_set.hpp"

namespace lzend::testing {
namespace {

RC_GTEST_PROP(RangeSet, AgreesWithBits, ()) {
  constexpr std::uint64_t size = 40;
  detail::range_set ranges;
  std::bitset<2 * size> bits;
  for (int step = 0; step < 20; ++step) {
    const extent next{*rc::gen::resize(100, rc::gen::inRange<std::uint64_t>(0, size)),
                      *rc::gen::resize(100, rc::gen::inRange<std::uint64_t>(0, size / 3))};
    const bool adds = *rc::gen::arbitrary<bool>();
    adds ? ranges.add(next) : ranges.remove(next);
    for (std::uint64_t i = next.offset; i < next.end(); ++i) bits[i] = adds;
    std::uint64_t last_end = 0;
    for (std::uint64_t i = 0; i < bits.size(); ++i) {
      std::uint64_t run = 0;
      while (bits[i + run]) ++run;
      if (i != 0 && bits[i - 1] && run == 0) last_end = i;
      RC_ASSERT(ranges.run_from(i) == run);
      RC_ASSERT(ranges.last_end_by(i) == last_end);
      RC_ASSERT(ranges.first_from(i).has_value() == (bits >> i).any());
    }
  }
}

TEST(UrlNames, OnlyTwoSchemesCount) {
  for (const char* name : {"http://h/a", "HTTPS://h", "http://"}) EXPECT_TRUE(names_url(name));
  for (const char* name : {"", "-", "ftp://h/a", "file:///a", "http:/h", "./http://h", "https"})
    EXPECT_FALSE(names_url(name)) << name;
  EXPECT_THROW(url_storage("file:///dev/null", 0, false, nullptr), error);
}

TEST(UrlNames, LoseTheirSecrets) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"https://u:p@h:8/a/b?q=1#f", "https://h:8/a/b"},
      {"https://token@h/a@b?c@d", "https://h/a@b"},
      {"http://u:p@q@h?s", "http://h"},
      {"http:///u:p@h/a", "http:///h/a"},
      {"http://u:p@[::1]:80/a#f", "http://[::1]:80/a"},
      {"http://u:pa/ss@h/a", "http://..."},
      {"http://u:?pass@h/a", "http://..."},
      {"a?b#c@d", "a?b#c@d"}};
  for (const auto& [name, shown] : cases) EXPECT_EQ(without_secrets(name), shown);
}

TEST(UrlNames, NeverLeadOutsideADirectory) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"http://h/d/a%20b.lzend?x=/y", "a b.lzend"},
      {"http://h/..%2f..%2Fa", "a"},
      {"http://h/100%", "100%"},
      {"http://h/%zz%4", "%zz%4"},
      {"http://h/%2e%2E", "unnamed"},
      {"http://h/a%00b", "unnamed"},
      {"http://h/d/", "unnamed"},
      {"http://h", "unnamed"},
      {"d/a%20b", "a%20b"}};
  for (const auto& [name, last] : cases) EXPECT_EQ(file_name_in(name), last);
}

}  // namespace
}  // namespace lzend::testing
