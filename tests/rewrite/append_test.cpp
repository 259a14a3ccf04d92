#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "support/packed.hpp"

namespace lzend::testing {
namespace {

class Append : public ::testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directories(folder_); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  void add(const std::string& name, std::string_view text,
           const parser_options& options = {}) const {
    archive_appender target(path_, {options});
    target.write(text);
    target.add_member(name, text.size());
    target.finish();
  }
  void put(const std::string& bytes) const { std::ofstream(path_) << bytes; }
  [[nodiscard]] std::string content() const {
    std::ostringstream bytes;
    bytes << std::ifstream(path_).rdbuf();
    return bytes.str();
  }

  const std::filesystem::path folder_ =
      std::filesystem::temp_directory_path() / ("lzend-append-" + std::to_string(getpid()));
  const std::string path_ = folder_ / "a.lzend";
};

TEST_F(Append, KeepsEveryMemberAndForTheGreedyParsingEqualsOneRun) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    std::filesystem::remove(path_);
    std::mt19937_64 random(seed);
    const std::string text = mixed_text(seed, 20'000);
    const parser_options options{.limit = 100 + seed * 500, .level = seed % 2 == 0 ? 0 : 3};
    std::string one_run;
    archive_builder whole(append_to(one_run), options);
    for (std::size_t done = 0, size = 0; done < text.size(); done += size) {
      size = std::min<std::size_t>(1 + random() % 9000, text.size() - done);
      add(std::to_string(done), text.substr(done, size), done == 0 ? options : parser_options{});
      whole.add_member(std::to_string(done), size);
    }
    whole.write(text);
    whole.finish();
    const archive grown(path_);
    EXPECT_EQ(decode(content()), text);
    EXPECT_EQ(grown.info().limit, options.limit);
    EXPECT_EQ(grown.info().level, options.level);
    EXPECT_EQ(grown.info().members.size(), archive::from_bytes(one_run).info().members.size());
    for (const member& next : grown.info().members) {
      EXPECT_EQ(grown.read(next.offset, next.size), text.substr(std::stoul(next.name), next.size));
    }
    EXPECT_TRUE(options.level != 0 || content() == one_run);
  }
}

TEST_F(Append, ChangesNothingUntilItFinishes) {
  add("a", "first", at_level(1));
  const std::string before = content();
  archive_appender(path_).write(random_text(1, 1'000'000));
  EXPECT_EQ(cause_of([&] { add("a", "again"); }), errc::bad_argument);
  EXPECT_EQ(cause_of([&] {
              archive_appender target(path_);
              target.write("text with no name");
              target.finish();
            }),
            errc::bad_argument);
  EXPECT_EQ(content(), before);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder_), {}), 1);
}

TEST_F(Append, RefusesToReplaceAFileThatHasChangedMeanwhile) {
  add("a", "first", at_level(1));
  archive_appender target(path_);
  target.write("second");
  target.add_member("b", 6);
  std::ofstream(path_, std::ios::app) << encode("concatenated");
  EXPECT_EQ(cause_of([&] { target.finish(); }), errc::io);
  EXPECT_EQ(decode(content()), "firstconcatenated");
}

TEST_F(Append, NamesOldTextWithTheFirstFreeName) {
  add("unnamed", "one");
  put(content() + encode("two", at_level(1)));
  EXPECT_TRUE(archive_appender(path_).has_member("unnamed.2"));
  add("c", "three");
  const archive grown(path_);
  EXPECT_EQ(grown.find("unnamed.2").offset, 3U);
  EXPECT_EQ(grown.read(grown.find("c").offset, 5), "three");
}

}  // namespace
}  // namespace lzend::testing
