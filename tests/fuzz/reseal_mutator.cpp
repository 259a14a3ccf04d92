// Gives most mutated archives their right checksums, so that the corpus itself gets past them.
#include "fuzz/fuzz.hpp"
#include "support/reseal.hpp"

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t most, unsigned seed) {
  size = LLVMFuzzerMutate(data, size, most);
  if (seed % 8 != 0)
    std::ranges::copy(lzend::testing::reseal(std::string(data, data + size)), data);
  return size;
}
