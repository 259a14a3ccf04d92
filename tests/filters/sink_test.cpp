// Output chains whose device fails, stalls or is slow.
#include <gtest/gtest.h>

#include <lzend/iostreams.hpp>

#include <boost/iostreams/device/file_descriptor.hpp>
#include <fstream>

#include "support/archives.hpp"
#include "support/compressed.hpp"

namespace lzend::testing {
namespace {

TEST(FullDisk, IsReportedByPop) {
  io::filtering_ostream chain(compressor() | io::file_descriptor_sink("/dev/full"));
  chain << "a little";
  EXPECT_EQ(cause_of([&] { chain.pop(); }), errc::io);
}

TEST(FullDisk, BehindAStandardStreamIsAnErrorAndNoEndlessLoop) {
  // The first fits Boost's buffers, the second meets the disk in `close`, the third in `write`.
  for (const std::size_t size : {10U, 100'000U, 1'000'000U}) {
    std::ofstream full("/dev/full");
    io::filtering_ostream chain;
    chain.push(compressor());
    if (size == 10) {
      chain.push(checked_sink(full));
    } else {
      chain.push(full);
    }
    chain << random_text(1, size);
    EXPECT_EQ(cause_of([&] { close_chain(chain); }), errc::io) << size;
  }
}

TEST(FullDisk, IsReportedBehindOtherFiltersByACheckedSink) {
  io::file_descriptor_sink full("/dev/full");
  io::filtering_ostream chain(compressor() | io::gzip_compressor() | checked_sink(full));
  chain << "a little";
  EXPECT_THROW(close_chain(chain), std::ios_base::failure);
}

TEST(SilentSink, IsGivenUpOn) {
  struct silent : io::sink {
    static std::streamsize write(const char* /*bytes*/, std::streamsize /*size*/) { return 0; }
  } sink;
  compressor filter;
  EXPECT_EQ(cause_of([&] { io::close(filter, sink, std::ios::out); }), errc::io);
}

TEST(CloseChain, CompletesAGoodStreamAndLeavesAFailedOneUnfinished) {
  std::string bytes;
  auto target = io::back_inserter(bytes);
  io::filtering_ostream chain(compressor() | checked_sink(target));
  chain << "text";
  close_chain(chain);
  EXPECT_EQ(decode(std::exchange(bytes, "")), "text");

  chain.push(checked_sink(target));
  chain << "text";
  chain.setstate(std::ios::failbit);
  EXPECT_EQ(cause_of([&] { close_chain(chain); }), errc::abandoned);
  EXPECT_EQ(bytes, "");
}

}  // namespace
}  // namespace lzend::testing
