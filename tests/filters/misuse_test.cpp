// A copied, moved, closed, failed or re-entered object does the right thing, or throws.
#include <gtest/gtest.h>

#include <lzend/iostreams.hpp>

#include <filesystem>

#include "support/compressed.hpp"
#include "support/packed.hpp"

namespace lzend::testing {
namespace {

TEST(Misuse, CallsOnAFilterReachTheCopyInItsChain) {
  for (const std::size_t size : {4U, 400'000U}) {
    for (const bool abandons : {false, true}) {
      std::string bytes;
      compressor filter(at_level(3));
      io::filtering_ostream out(filter | io::back_inserter(bytes));
      out << std::string(size, 'a');
      abandons ? filter.abandon() : filter.add_member("a", size);
      EXPECT_EQ(cause_of([&] { close_chain(out); }),
                abandons ? std::optional(errc::abandoned) : std::nullopt);
      EXPECT_EQ(
          cause_of([&] { EXPECT_EQ(archive::from_bytes(bytes).find("a").size, size); }).has_value(),
          abandons);
      EXPECT_TRUE(cause_of([&] { close_chain(out); }).has_value());
      EXPECT_EQ(cause_of([&] { archive::from_bytes(bytes); }).has_value(), abandons);
    }
  }
}

// NOLINTBEGIN(bugprone-use-after-move,clang-analyzer-cplusplus.Move)
TEST(Misuse, AnObjectThatHasBeenMovedFromThrows) {
  archive source = archive::from_bytes(encode("text"));
  contents files(source);
  parser parsing([](const phrase& /*next*/) {});
  compressor filter;
  const auto kept =
      std::tuple(std::move(source), std::move(files), std::move(parsing), std::move(filter));
  EXPECT_EQ(cause_of([&] { static_cast<void>(source.size()); }), errc::bad_argument);
  EXPECT_EQ(cause_of([&] { source.load(); }), errc::bad_argument);
  EXPECT_EQ(cause_of([&] { static_cast<void>(files.size()); }), errc::bad_argument);
  EXPECT_EQ(cause_of([&] { parsing.feed("a"); }), errc::bad_argument);
  EXPECT_EQ(cause_of([&] { filter.abandon(); }), errc::bad_argument);
  EXPECT_EQ(cause_of([&] { ++std::get<0>(kept).end(); }), errc::out_of_range);
}
// NOLINTEND(bugprone-use-after-move,clang-analyzer-cplusplus.Move)

TEST(Misuse, ACallFromACallbackFailsTheWholeArchive) {
  for (const int level : {0, 3}) {
    std::optional<archive_builder> builder;
    builder.emplace([&](std::string_view /*bytes*/) { cause_of([&] { builder->write("more"); }); },
                    at_level(level));
    builder->write("text");
    EXPECT_EQ(cause_of([&] { builder->finish(); }), errc::bad_argument);
  }
}

TEST(Misuse, AnAppenderOutlivesAFailedOneAndAChangeOfDirectory) {
  namespace fs = std::filesystem;
  const fs::path before = fs::current_path();
  const fs::path scratch =
      fs::path(::testing::TempDir()) / ("lzend-misuse-" + std::to_string(getpid()));
  fs::create_directories(scratch / "elsewhere");
  fs::current_path(scratch);
  archive_appender first("x", {at_level(3)});
  first.write("text");
  first.add_member("a", 4);
  fs::current_path("elsewhere");
  first.finish();
  archive_appender failed("../x");
  failed.add_member("b", 9);
  EXPECT_EQ(cause_of([&] { failed.finish(); }), errc::bad_argument);
  EXPECT_EQ(archive_appender("../x").before().text_size, 4U);
  EXPECT_EQ(std::distance(fs::directory_iterator(".."), {}), 2);
  fs::current_path(before);
  fs::remove_all(scratch);
}

}  // namespace
}  // namespace lzend::testing
