// Writes files as the members of one archive, through an output chain that reports every error.
//
//   05_collection ARCHIVE FILE...
#include <lzend/iostreams.hpp>

#include <boost/iostreams/device/file_descriptor.hpp>
#include <boost/iostreams/filtering_stream.hpp>
#include <iostream>
#include <vector>

namespace io = boost::iostreams;

int main(int argc, char** argv) try {
  if (argc < 3) throw std::invalid_argument("usage: 05_collection ARCHIVE FILE...");
  io::file_descriptor_sink file(argv[1]);
  io::filtering_ostream chain(lzend::compressor() | lzend::checked_sink(file));
  chain.exceptions(std::ios::badbit);
  std::vector<char> buffer(1 << 16);
  for (int i = 2; i < argc; ++i) {
    io::file_descriptor_source member(argv[i]);
    std::uint64_t size = 0;
    for (std::streamsize count = 0; (count = member.read(buffer.data(), 1 << 16)) >= 0;) {
      chain.write(buffer.data(), count);
      size += static_cast<std::uint64_t>(count);
    }
    chain.component<lzend::compressor>(0)->add_member(argv[i], size);
  }
  lzend::close_chain(chain);
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
