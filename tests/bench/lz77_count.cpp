// Prints the number of phrases in two greedy LZ77 parsings of a file below 2 GiB. In the first, a
// phrase is the longest earlier match, or one new byte. In the second, it is that match and the
// next byte, as in LZ-End. It takes 13 bytes of memory for each byte, by Karkkainen, Kempa and
// Puglisi's method of previous and next smaller values.
#include <divsufsort.h>

#include <algorithm>
#include <fstream>
#include <iostream>
#include <iterator>
#include <limits>
#include <vector>

int main(int argc, char** argv) {
  std::ifstream file(argc == 2 ? argv[1] : "", std::ios::binary);
  const std::vector<sauchar_t> text(std::istreambuf_iterator<char>(file), {});
  std::vector<saidx_t> suffixes(text.size() + 1, -1);
  if (text.empty() || text.size() >= std::numeric_limits<saidx_t>::max() ||
      divsufsort(text.data(), suffixes.data(), static_cast<saidx_t>(text.size())) != 0) {
    std::cerr << "usage: lz77_count FILE, of 1 byte to 2 GiB\n";
    return 1;
  }

  // For each position, its nearest neighbours in suffix order that start before it.
  struct neighbours {
    saidx_t above;
    saidx_t below;
  };
  std::vector<neighbours> earlier(text.size());
  const auto of = [&](saidx_t position) -> neighbours& {
    return earlier[static_cast<std::size_t>(position)];
  };
  saidx_t top = -1;
  for (const saidx_t position : suffixes) {
    for (; top > position; top = of(top).above) of(top).below = position;
    if (position >= 0) of(position).above = top;
    top = position;
  }

  for (const std::ptrdiff_t explicit_bytes : {0, 1}) {
    std::size_t count = 0;
    for (auto next = text.begin(); next != text.end(); ++count) {
      const auto match = [&](saidx_t other) {
        return other < 0 ? 0 : std::mismatch(next, text.end(), text.begin() + other).first - next;
      };
      const neighbours own = of(static_cast<saidx_t>(next - text.begin()));
      const std::ptrdiff_t longest = std::max(match(own.above), match(own.below));
      next += std::clamp<std::ptrdiff_t>(longest + explicit_bytes, 1, text.end() - next);
    }
    std::cout << count << '\n';
  }
}
