#include "parse/packed/thresholds.hpp"

namespace lzend::detail {

thresholds thresholds_for(std::string_view sample, u64 near, bool lzma) {
  u32 bases = 0;
  u32 unprintable = 0;
  for (const char letter : sample) {
    const auto byte = static_cast<u8>(letter);
    const auto small = static_cast<u8>(byte | 0x20);
    bases += static_cast<u32>(small == 'a') + static_cast<u32>(small == 'c') +
             static_cast<u32>(small == 'g') + static_cast<u32>(small == 't');
    unprintable += static_cast<u32>(byte >= 0x80) + static_cast<u32>(byte != 0 && byte < '\t');
  }
  // Literal bases cost two bits each, and no coder finds short copies among them.
  if (u64{bases} * 4 > sample.size() * 3) return {32, 32, 8, 12, 32};
  // Machine code costs more for each literal, and its versions differ in many short addresses.
  // LZMA2 codes such changes more cheaply than sequences do.
  if (!lzma && u64{unprintable} * 8 > sample.size()) return {32, near / 2, 8, 12, 16};
  return {64, near, 16, 24, 16};
}

}  // namespace lzend::detail
