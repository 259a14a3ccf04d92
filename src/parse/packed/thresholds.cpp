#include "parse/packed/thresholds.hpp"

#include <cstdio>
#include <cstdlib>

namespace lzend::detail {

static thresholds knob(const char* name, thresholds t) {
  if (const char* v = getenv(name)) {
    unsigned d;
    sscanf(v, "%lu,%lu,%lu,%lu,%u", &t.far, &t.near, &t.repeat, &t.piece, &d);
    t.density = static_cast<u8>(d);
  }
  return t;
}

thresholds thresholds_for(std::string_view sample, u64 near) {
  u32 bases = 0;
  u32 unprintable = 0;
  for (const char letter : sample) {
    const auto byte = static_cast<u8>(letter);
    const auto small = static_cast<u8>(byte | 0x20);
    bases += static_cast<u32>(small == 'a') + static_cast<u32>(small == 'c') +
             static_cast<u32>(small == 'g') + static_cast<u32>(small == 't');
    unprintable += static_cast<u32>(byte >= 0x80) + static_cast<u32>(byte != 0 && byte < '\t');
  }
  static const thresholds dna = knob("DNA", {32, 32, 12, 16, 32});
  static const thresholds bin = knob("BIN", {64, near, 8, 16, 16});
  static const thresholds txt = knob("TXT", {64, near, 16, 24, 16});
  // Literal bases cost two bits each, and no coder finds short copies among them.
  if (u64{bases} * 4 > sample.size() * 3) return dna;
  // Machine code costs more for each literal, and its versions differ in many short addresses.
  if (u64{unprintable} * 8 > sample.size()) return bin;
  return txt;
}

}  // namespace lzend::detail
