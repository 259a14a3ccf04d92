#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "support/archives.hpp"

namespace lzend::testing {
namespace {

using namespace std::string_literals;

std::string converted(const std::string& bytes, format to, unsigned int_size = 5) {
  std::string out;
  archive::from_bytes(bytes).convert(to, append_to(out), int_size);
  return out;
}

TEST(Toolkit, WritesItsLayout) {
  EXPECT_EQ(converted(encode("abaa"), format::toolkit, 4),
            "\7\37\0\0\0\0\0\0"
            "a\0\0\0\0\1\0\0\0"
            "b\0\0\0\0\1\0\0\0"
            "a\0\0\0\0\2\0\0\0"s);
}

TEST(Toolkit, RoundTripsAtEveryIntegerSize) {
  for (const std::string& text : {""s, all_byte_values(), mutated_copies(1, 5000, 9)}) {
    const std::string ours = encode(text);
    for (unsigned int_size = 4; int_size <= 8; ++int_size) {
      const std::string theirs = converted(ours, format::toolkit, int_size);
      EXPECT_EQ(decode(theirs, 7), text);
      EXPECT_EQ(archive::from_bytes(theirs).read(text.size() / 2, text.size() / 3),
                text.substr(text.size() / 2, text.size() / 3));
      EXPECT_EQ(converted(converted(theirs, format::lzend), format::toolkit, int_size), theirs);
    }
  }
}

TEST(Toolkit, RefusesWhatDoesNotFit) {
  std::string bytes;
  writer out(append_to(bytes), {format::toolkit, 4, no_limit, parsing::greedy});
  out.on_phrase({1, no_source, 'a'});
  for (std::uint64_t i = 1; i < 32; ++i) out.on_phrase({std::uint64_t{1} << i, i - 1, 'a'});
  EXPECT_EQ(cause_of([&] { out.on_phrase({1, no_source, 'b'}); }), errc::does_not_fit);
  EXPECT_EQ(cause_of([&] { converted(encode("a") + encode("b"), format::toolkit); }),
            errc::does_not_fit);
  EXPECT_EQ(cause_of([&] { converted(encode("a"), format::toolkit, 3); }), errc::bad_argument);
}

TEST(Toolkit, ChecksItsClaims) {
  const std::string start = "\7\37\0\0\0\0\0\0a\xFF\xFF\xFF\xFF\1\0\0\0b\0\0\0\0\1\0\0\0"s;
  EXPECT_EQ(decode(start), "ab");
  const std::vector<std::pair<std::string, errc>> cases = {
      {"c\0\0\0\0\0\0\0\0"s, errc::damaged},          // No length.
      {"c\2\0\0\0\2\0\0\0"s, errc::damaged},          // It is its own source.
      {"c\0\0\0\0\3\0\0\0"s, errc::damaged},          // Its source is too short.
      {"c\1\0\0\0\xFF\xFF\xFF\xFF"s, errc::damaged},  // Far too long.
      {"c\1\0\0"s, errc::truncated}};
  for (const auto& [record, cause] : cases) {
    const std::string bytes = start + record;
    EXPECT_EQ(cause_of([&] { decode(bytes); }), cause);
    EXPECT_EQ(cause_of([&] { std::ignore = archive::from_bytes(bytes).read(2, 2); }), cause);
  }
  EXPECT_EQ(cause_of([] { decode("\7 is no header"); }), errc::wrong_format);
}

TEST(Toolkit, AgreesWithFilesThatTheToolkitWrote) {
  const char* folder = std::getenv("LZEND_TOOLKIT_FILES");
  const auto content = [&](const std::string& name) {
    std::ostringstream bytes;
    bytes << std::ifstream(folder + "/"s + name).rdbuf();
    return bytes.str();
  };
  if (folder == nullptr || content("versions.txt").empty()) {
    GTEST_SKIP() << "LZEND_TOOLKIT_FILES names no folder of the Toolkit's files";
  }
  for (const std::string name :
       {"example.i5", "versions.i4", "versions.i5", "versions.i8", "versions.l64.i5"}) {
    const std::string text = content(name.substr(0, name.find('.')) + ".txt");
    const std::string bytes = content(name + ".lzend");
    EXPECT_EQ(decode(bytes), text);
    lengths theirs;
    for (const phrase& next : archive::from_bytes(bytes)) theirs.push_back(next.length);
    const std::uint64_t limit = name.find("l64") != std::string::npos ? 64 : default_limit;
    EXPECT_EQ(parse(text, options_for(engine::leap, limit)).phrase_lengths(), theirs);
  }
}

}  // namespace
}  // namespace lzend::testing
