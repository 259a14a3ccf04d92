// Counts the phrases of gzip data, with a parser_sink behind Boost's own decompressor.
//
//   02_count_phrases < FILE.gz
#include <lzend/iostreams.hpp>

#include <boost/iostreams/copy.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filtering_stream.hpp>
#include <iostream>

namespace io = boost::iostreams;

int main() try {
  std::uint64_t count = 0;
  io::filtering_ostream chain;
  chain.push(io::gzip_decompressor());
  chain.push(lzend::parser_sink([&](const lzend::phrase& /*next*/) { ++count; }));
  io::copy(std::cin, chain);  // It closes the chain, which hands out the last phrases.
  std::cout << count << " phrases\n";
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
