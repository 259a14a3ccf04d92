// Prints the line at an offset of one member, without decoding the rest of the archive.
//
//   04_seek ARCHIVE MEMBER OFFSET
#include <lzend/iostreams.hpp>

#include <boost/iostreams/stream.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 4) throw std::invalid_argument("usage: 04_seek ARCHIVE MEMBER OFFSET");
  boost::iostreams::stream<lzend::archive_source> text(lzend::archive_source(argv[1], argv[2]));
  text.exceptions(std::ios::badbit);  // Otherwise the stream would hide a damaged block.
  text.seekg(std::stoll(argv[3]));
  std::string line;
  std::getline(text, line);
  std::cout << line << '\n';
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
