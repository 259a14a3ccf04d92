#include "fuzz/fuzz.hpp"
#include "support/reseal.hpp"

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lzend::testing;
  const std::string bytes(data, data + size);
  const time_bound bound(size);
  compare_readers(bytes);
  compare_readers(reseal(bytes));
  return 0;
}
