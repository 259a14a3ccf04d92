// Turns a gzip, bzip2, xz, zstd or plain file into an archive. If the input is damaged, the archive
// is left unfinished, and no reader takes it for whole.
//
//   03_recompress INPUT ARCHIVE
#include <lzend/iostreams.hpp>

#include <boost/iostreams/copy.hpp>
#include <boost/iostreams/device/file_descriptor.hpp>
#include <boost/iostreams/filtering_stream.hpp>
#include <iostream>

namespace io = boost::iostreams;

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("usage: 03_recompress INPUT ARCHIVE");
  // With the filters in an input chain, and a bare device as the sink, every error reaches `copy`.
  io::filtering_istream chain(lzend::compressor() | lzend::auto_decompressor() |
                              io::file_descriptor_source(argv[1]));
  io::copy(chain, io::file_descriptor_sink(argv[2]));
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
