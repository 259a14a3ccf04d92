// Shows the LZ-End parsing of standard input, with a dot between phrases. No Boost is needed.
//
//   printf ababaaaaaac | 01_parse
#include <lzend/lzend.hpp>

#include <iostream>
#include <iterator>
#include <string>

int main() {
  const std::string text(std::istreambuf_iterator<char>(std::cin), {});
  std::size_t start = 0;
  lzend::parser parser([&](const lzend::phrase& next) {
    std::cout << (start == 0 ? "" : ".") << text.substr(start, next.length);
    start += next.length;
  });
  parser.feed(text);
  parser.finish();
  std::cout << '\n';
}
