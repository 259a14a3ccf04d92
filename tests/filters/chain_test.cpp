// Our filters and devices in Boost's chains.
#include <gtest/gtest.h>

#include <lzend/iostreams.hpp>

#include <boost/iostreams/compose.hpp>
#include <boost/iostreams/copy.hpp>
#include <boost/iostreams/device/array.hpp>
#include <boost/iostreams/filter/counter.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/test.hpp>
#include <boost/iostreams/restrict.hpp>
#include <boost/iostreams/stream.hpp>

#include "support/archives.hpp"
#include "support/compressed.hpp"

namespace lzend::testing {
namespace {

io::array_source source_of(const std::string& bytes) { return {bytes.data(), bytes.size()}; }

template <class Filter>
std::string read_through(const Filter& filter, const std::string& bytes) {
  std::string out;
  io::filtering_istream chain(filter | source_of(bytes));
  io::copy(chain, io::back_inserter(out));
  return out;
}

template <class Filter>
std::string write_through(const Filter& filter, const std::string& bytes) {
  std::string out;
  io::filtering_ostream chain(filter | io::back_inserter(out));
  io::copy(source_of(bytes), chain);
  return out;
}

class Chain : public ::testing::Test {
 protected:
  template <class Filter>
  void expect_parsed_behind(const Filter& filter, compression format) {
    std::vector<phrase> phrases;
    io::filtering_ostream chain;
    chain.push(filter);
    chain.push(io::counter());
    chain.push(parser_sink([&](const phrase& next) { phrases.push_back(next); }));
    io::copy(source_of(compressed(format, text_)), chain);
    EXPECT_TRUE(phrases == parse(text_, {}).phrases);
  }

  std::string text_ = mutated_copies(1, 40000, 10, 200, 20);
  std::string archive_ = encode(text_);
};

TEST_F(Chain, CompressesAndDecompressesInBothDirections) {
  EXPECT_TRUE(read_through(compressor(), text_) == archive_);
  EXPECT_TRUE(write_through(compressor(), text_) == archive_);
  EXPECT_TRUE(read_through(decompressor(), archive_) == text_);
  EXPECT_TRUE(write_through(decompressor(), archive_) == text_);
  EXPECT_EQ(write_through(compressor(), ""), encode(""));
  EXPECT_EQ(read_through(compressor(), ""), encode(""));
}

TEST_F(Chain, ComposesWithOtherFilters) {
  const std::string gzipped = compressed(compression::gzip, text_);
  EXPECT_TRUE(write_through(gzip_decompressor() | compressor(), gzipped) == archive_);
  EXPECT_TRUE(read_through(decompressor() | compressor() | auto_decompressor(), gzipped) == text_);
  std::string out;
  io::copy(io::compose(decompressor(), source_of(archive_)), io::back_inserter(out));
  EXPECT_TRUE(out == text_);
}

// Boost's own test reads and writes a few bytes at a time, and sometimes none.
TEST_F(Chain, TakesShortReadsAndWrites) {
  const std::string text = text_.substr(0, 3000);
  EXPECT_TRUE(io::test_input_filter(compressor(), text, encode(text)));
  EXPECT_TRUE(io::test_output_filter(compressor(), text, encode(text)));
  EXPECT_TRUE(io::test_input_filter(decompressor(), encode(text), text));
  EXPECT_TRUE(io::test_output_filter(decompressor(), encode(text), text));
  EXPECT_TRUE(io::test_input_filter(xz_decompressor(), compressed(compression::xz, text), text));
}

TEST_F(Chain, ParserSinkWorksBehindBoostsFiltersAndOurs) {
  expect_parsed_behind(io::gzip_decompressor(), compression::gzip);
  expect_parsed_behind(io::bzip2_decompressor(), compression::bzip2);
  expect_parsed_behind(io::lzma_decompressor(), compression::xz);
  expect_parsed_behind(gzip_decompressor(), compression::gzip);
  expect_parsed_behind(bzip2_decompressor(), compression::bzip2);
  expect_parsed_behind(xz_decompressor(), compression::xz);
  expect_parsed_behind(zstd_decompressor(), compression::zstd);
  expect_parsed_behind(auto_decompressor(), compression::none);
}

TEST_F(Chain, FiltersAreReusableAfterClose) {
  io::filtering_ostream out;
  out.push(compressor());
  io::filtering_istream in;
  in.push(decompressor());
  for (const std::string& text : {text_, std::string(), std::string("again")}) {
    std::string bytes;
    out.push(io::back_inserter(bytes));
    out << text;
    out.pop();
    in.push(source_of(bytes));
    EXPECT_TRUE(std::string(std::istreambuf_iterator<char>(in), {}) == text);
    in.pop();
  }
}

TEST_F(Chain, CopiesShareAStreamOnlyOnceItHasStarted) {
  std::string first;
  std::string second;
  auto first_sink = io::back_inserter(first);
  auto second_sink = io::back_inserter(second);
  compressor original;
  compressor early = original;
  io::write(original, first_sink, "ab", 2);
  io::write(early, second_sink, "xy", 2);
  compressor late = original;
  io::write(late, first_sink, "cd", 2);
  io::close(late, first_sink, std::ios::out);
  io::close(early, second_sink, std::ios::out);
  EXPECT_EQ(decode(first), "abcd");
  EXPECT_EQ(decode(second), "xy");
}

TEST_F(Chain, AFilterAbandonedBeforeItsFirstReadIsReusable) {
  compressor filter;
  filter.abandon();
  const auto read_all = [&] {
    std::string out;
    io::filtering_istream chain;
    chain.push(boost::ref(filter));
    chain.push(source_of(text_));
    io::copy(chain, io::back_inserter(out));
    return out;
  };
  EXPECT_EQ(cause_of(read_all), errc::abandoned);
  EXPECT_TRUE(read_all() == archive_);
}

TEST_F(Chain, NamesMembersInBothDirections) {
  std::string expected;
  archive_builder builder(append_to(expected));
  builder.write(text_);
  const auto name = [&](auto&& target) {
    target.add_member("head", 10);
    target.add_member("rest", text_.size() - 10);
    return &target;
  };
  name(builder)->finish();
  EXPECT_EQ(archive::from_bytes(expected).find("rest").offset, 10U);
  EXPECT_TRUE(read_through(*name(compressor()), text_) == expected);
  EXPECT_TRUE(write_through(*name(compressor()), text_) == expected);
}

TEST_F(Chain, ErrorsAreTyped) {
  const std::string cut = archive_.substr(0, archive_.size() - 1);
  EXPECT_EQ(cause_of([&] { read_through(decompressor(), cut); }), errc::truncated);
  EXPECT_EQ(cause_of([&] { write_through(decompressor(), cut); }), errc::truncated);
  EXPECT_EQ(cause_of([&] { write_through(decompressor(), ""); }), errc::truncated);
  EXPECT_EQ(cause_of([&] { read_through(zstd_decompressor(), text_); }), errc::wrong_format);
}

class Abandoned : public Chain {
 protected:
  void TearDown() override {
    EXPECT_EQ(cause_of([&] { decode(out_); }), errc::truncated);
  }

  std::string out_;
  std::string cut_gzip_ = compressed(compression::gzip, text_).substr(0, 30000);
};

TEST_F(Abandoned, WhenTheSourceOfACopyFails) {
  io::filtering_istream in(gzip_decompressor() | source_of(cut_gzip_));
  io::filtering_ostream chain(compressor() | io::back_inserter(out_));
  EXPECT_THROW(io::copy(in, chain), data_error);
}

TEST_F(Abandoned, WhenAnEarlierFilterFailsUnseen) {
  io::filtering_ostream(gzip_decompressor() | compressor() | io::back_inserter(out_)) << cut_gzip_;
  io::filtering_ostream(io::gzip_decompressor() | compressor() | io::back_inserter(out_))
      << cut_gzip_;
  EXPECT_EQ(out_, "");
}

TEST_F(Abandoned, WhenAnExceptionUnwindsTheChain) {
  const auto work = [&] {
    io::filtering_ostream chain(compressor() | io::back_inserter(out_));
    chain << "a little";
    throw std::domain_error("elsewhere");
  };
  EXPECT_THROW(work(), std::domain_error);
}

TEST_F(Abandoned, WhenTheSinkHasFailedOnce) {
  struct failing_once : io::sink {
    std::streamsize write(const char* bytes, std::streamsize size) {
      if (!std::exchange(failed, true)) throw std::domain_error("disk full");
      out->append(bytes, static_cast<std::size_t>(size));
      return size;
    }
    std::string* out = nullptr;
    bool failed = false;
  } sink;
  sink.out = &out_;
  io::filtering_ostream chain(compressor() | sink);
  chain << random_text(1, 1'000'000);
  EXPECT_TRUE(chain.bad());
}

TEST_F(Abandoned, OnRequest) {
  io::filtering_ostream chain(compressor() | io::back_inserter(out_));
  chain << text_;
  chain.component<compressor>(0)->abandon();
  EXPECT_EQ(cause_of([&] { chain.pop(); }), errc::abandoned);
}

TEST_F(Chain, AChainMadeInsideAHandlerIsCompleted) {
  try {
    throw std::domain_error("handled");
  } catch (const std::domain_error&) {
    EXPECT_EQ(decode(write_through(compressor(), "report")), "report");
  }
}

TEST_F(Chain, ArchiveSourceSeeksInAnArchiveOrAMember) {
  const archive whole = archive::from_bytes(archive_of_frames({text_, "0123456789", "rest"}));
  io::stream<archive_source> text(whole);
  std::string piece(20, '\0');
  text.seekg(300000).read(piece.data(), 20);
  EXPECT_EQ(piece, text_.substr(300000, 20));
  text.seekg(-100000, std::ios::cur).read(piece.data(), 20);
  EXPECT_EQ(piece, text_.substr(200020, 20));

  io::stream<archive_source> part(archive_source(whole, "part1"));
  EXPECT_EQ(part.seekg(-3, std::ios::end).tellg(), 7);
  EXPECT_EQ(part.read(piece.data(), 20).gcount(), 3);
  EXPECT_EQ(piece.substr(0, 3), "789");
  part.clear();
  EXPECT_FALSE(part.seekg(-1));
  part.clear();
  EXPECT_EQ(part.seekg(50).get(), EOF);
}

TEST(Compose, TakesOursAndBoostsInEitherOrderInAnInputChain) {
  const std::string text = mutated_copies(1, 3000, 9);
  const auto through = [](const auto& filter, const std::string& bytes) {
    io::filtering_istream chain;
    chain.push(filter);
    chain.push(source_of(bytes));
    std::string out;
    io::copy(chain, io::back_inserter(out));
    return out;
  };
  const std::string bytes = through(io::compose(compressor(), io::gzip_compressor()), text);
  EXPECT_EQ(through(io::compose(io::gzip_decompressor(), decompressor()), bytes), text);
  EXPECT_EQ(through(io::compose(gzip_decompressor(), decompressor()), bytes), text);
}

TEST(Restrict, EndsOverOurSourceAndOurFilters) {
  const std::string bytes = encode("0123456789");
  std::string out;
  io::copy(io::restrict(archive_source(archive::from_bytes(bytes)), 2, 5), io::back_inserter(out));
  io::filtering_istream chain;
  chain.push(io::restrict(decompressor(), 0, 3));
  chain.push(source_of(bytes));
  io::copy(chain, io::back_inserter(out));
  EXPECT_EQ(out, "23456012");
}

TEST(ReusedChain, IsReachedByCallsOnTheFilterInEveryStream) {
  compressor filter({.level = 1});
  io::filtering_ostream out;
  out.push(filter);
  for (const std::string name : {"after", "before", "again", "abandoned"}) {
    std::string bytes;
    out.push(io::back_inserter(bytes));
    if (name == "before") filter.add_member(name, 4);
    out << "text" << std::flush;
    if (name != "before") filter.add_member(name, 4);
    if (name == "abandoned") {
      filter.abandon();
      EXPECT_EQ(cause_of([&] { close_chain(out); }), errc::abandoned);
      EXPECT_TRUE(cause_of([&] { archive::from_bytes(bytes); }));
    } else {
      close_chain(out);
      EXPECT_EQ(archive::from_bytes(bytes).find(name).size, 4U);
    }
  }
}

}  // namespace
}  // namespace lzend::testing
