// The library in an Iostreams chain, from standard input to standard output, with reads and writes
// of random sizes. The soak gives each option as --key=value:
//
//   --from, --level, --name, --size   stores a source, as a member if it has a name
//   --decode                          decodes archives instead
//   --threads, --memory               for each filter; the memory is in MiB
//   --direction                       in or out: the kind of chain
//   --reads, --writes, --seed         the largest sizes on its two sides, and what draws them
#include <lzend/iostreams.hpp>

#include <boost/iostreams/filtering_stream.hpp>
#include <iostream>
#include <random>

#include "soak/options.hpp"

namespace {

namespace io = boost::iostreams;
using lzend::soak::options;

/// Half of the sizes are the largest, and the others anything below it.
class size_source {
 public:
  size_source(const options& given, const std::string& key)
      : largest(static_cast<std::streamsize>(given.number(key))), random_(given.number("seed")) {}

  std::streamsize next(std::streamsize most) {
    const std::streamsize size =
        std::uniform_int_distribution<std::streamsize>(1, largest)(random_);
    return std::min(random_() % 2 == 0 ? largest : size, most);
  }

  std::streamsize largest;

 private:
  std::mt19937_64 random_;
};

struct short_reader : io::source {
  explicit short_reader(const size_source& own) : sizes(own) {}
  std::streamsize read(char* buffer, std::streamsize size) {
    const std::streamsize got = std::cin.rdbuf()->sgetn(buffer, sizes.next(size));
    return got == 0 ? -1 : got;
  }
  size_source sizes;
};

struct short_writer : io::sink {
  explicit short_writer(const size_source& own) : sizes(own) {}
  std::streamsize write(const char* bytes, std::streamsize size) {
    return std::cout.rdbuf()->sputn(bytes, sizes.next(size));
  }
  size_source sizes;
};

lzend::compression format_named(const std::string& name) {
  using enum lzend::compression;
  for (const lzend::compression format : {gzip, bzip2, xz, zstd}) {
    if (name == lzend::name_of(format)) return format;
  }
  return none;
}

/// In the order in which the bytes pass them.
std::vector<lzend::codec_filter> make_filters(const options& given) {
  const std::uint64_t memory = given.number("memory") << 20;
  const auto threads = static_cast<unsigned>(given.number("threads"));
  if (given.has("decode")) return {lzend::decompressor({.memory = memory, .threads = threads})};
  const lzend::compression format = format_named(given.text("from"));
  const lzend::codec_filter source(
      [=] { return lzend::make_source_decoder(format, {.memory = memory, .threads = threads}); });
  lzend::compressor parser(
      {.memory = memory, .threads = threads, .level = static_cast<int>(given.number("level"))});
  if (given.has("name")) parser.add_member(given.text("name"), given.number("size"));
  return {source, parser};
}

void pull_through(const std::vector<lzend::codec_filter>& filters, const size_source& reads,
                  size_source writes) {
  io::filtering_istream chain;
  for (std::size_t i = filters.size(); i-- > 0;) chain.push(filters[i], writes.largest);
  chain.push(short_reader(reads), reads.largest);
  chain.exceptions(std::ios::badbit);
  std::string buffer(static_cast<std::size_t>(writes.largest), '\0');
  while (chain) {
    chain.read(buffer.data(), writes.next(writes.largest));
    std::cout.write(buffer.data(), chain.gcount());
  }
}

void push_through(const std::vector<lzend::codec_filter>& filters, const size_source& reads,
                  const size_source& writes) {
  short_writer sink(writes);
  io::filtering_ostream chain;
  for (const lzend::codec_filter& filter : filters) chain.push(filter, reads.largest);
  chain.push(lzend::checked_sink(sink));
  short_reader source(reads);
  std::string buffer(static_cast<std::size_t>(reads.largest), '\0');
  for (std::streamsize got = 0; chain && (got = source.read(buffer.data(), reads.largest)) > 0;) {
    // A flush hands the filter just these bytes, and not a full buffer.
    chain.write(buffer.data(), got).flush();
  }
  lzend::close_chain(chain);
}

}  // namespace

int main(int count, char** words) try {
  std::ios::sync_with_stdio(false);
  const options given({words + 1, words + count});
  const size_source reads(given, "reads");
  const size_source writes(given, "writes");
  if (given.text("direction") == "in") {
    pull_through(make_filters(given), reads, writes);
  } else {
    push_through(make_filters(given), reads, writes);
  }
  return std::cout.flush() ? 0 : 1;
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
