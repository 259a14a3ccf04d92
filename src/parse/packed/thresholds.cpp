#include "parse/packed/thresholds.hpp"

#include "base/noise.hpp"
#include "base/padding.hpp"

namespace lzend::detail {
namespace {

/// The kind of text is judged from a sample of this size, this often.
constexpr u64 sample_size = 512;
constexpr u64 look_interval = 16 * kibibyte;
/// Text counts as scattered if, for each look, this many short matches come from a new place.
constexpr u64 scattered_per_look = 24;

/// The thresholds for text like `sample`: DNA, machine code or anything else.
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
  if (u64{bases} * 4 > sample.size() * 3) return {32, 32, 8, 12, thresholds::high_density};
  // Machine code costs more for each literal, and its versions differ in many short addresses.
  // LZMA2 codes such changes more cheaply than sequences do.
  if (!lzma && u64{unprintable} * 8 > sample.size())
    return {32, near / 2, 8, 12, thresholds::usual_density, false};
  return {64, near, 16, 24, thresholds::usual_density};
}

}  // namespace

void text_judge::look_now(u64 position, std::string_view text) {
  next_look_ = position + look_interval;
  const std::string_view sample = text.substr(0, sample_size);
  least_ = thresholds_for(sample, near_, lzma_);
  is_random_ = looks_random(sample);
  ++looks_;
  padded_looks_ += static_cast<u64>(is_padded(sample));
  // A family of genes, in which each stretch is like another relative, suits the block's coder.
  if (scattered_ > looks_ * scattered_per_look) least_.near = std::max(least_.near, near_);
  for (u64* length : {&least_.far, &least_.near, &least_.repeat, &least_.piece})
    *length = std::min(*length, std::max<u64>(longest_ / 2, 8));
}

void text_judge::look_at_old(u64 literal, std::string_view literals) {
  if (literal < next_old_look_) return;
  next_old_look_ = literal + look_interval;
  next_look_ = 0;
  least_ = thresholds_for(literals.substr(0, sample_size), near_, lzma_);
}

}  // namespace lzend::detail
