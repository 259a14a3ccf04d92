#include "fuzz/sources.hpp"

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lzend;
  const std::string bytes(data, data + size);
  const compression found = detect_compression(bytes);
  testing::compare_source_decoders(
      found != compression::none ? found : static_cast<compression>(size % 6), bytes);
  return 0;
}
