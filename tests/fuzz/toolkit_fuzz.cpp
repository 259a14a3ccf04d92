#include "fuzz/fuzz.hpp"

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lzend::testing;
  compare_readers('\7' + std::string(data, data + size));

  // Random integers are nearly all impossible, so the input is also read as one-byte fields.
  std::string bytes("\7\37\0\0\0\0\0\0", 8);
  for (std::size_t i = 0; i + 3 <= size; i += 3) {
    const auto integer = [](std::size_t value) {
      return static_cast<char>(value) + std::string(3, 0);
    };
    bytes += static_cast<char>(data[i]) + integer(data[i + 1] % (i / 3 + 1)) + integer(data[i + 2]);
  }
  compare_readers(bytes);
  return 0;
}
