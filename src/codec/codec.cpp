#include <lzend/codec.hpp>

#include <utility>

#include "base/bits.hpp"

namespace lzend {

void codec::pump(std::string_view input, bool last, const byte_callback& output) {
  constexpr std::size_t small_piece = 4 * detail::kibibyte;
  constexpr std::size_t large_piece = 256 * detail::kibibyte;
  // A caller with a few bytes at a time does not pay for a large buffer in each call.
  std::size_t piece = input.size() < small_piece ? small_piece : large_piece;
  std::unique_ptr<char[]> buffer;  // NOLINT(*-avoid-c-arrays)
  for (bool more = true; more;) {
    // Not cleared, so a short stream touches only the pages that it fills.
    if (!buffer) buffer = std::make_unique_for_overwrite<char[]>(piece);  // NOLINT(*-c-arrays)
    char* const begin = buffer.get();
    char* end = begin;
    const auto pass_on = [&] {
      if (end != begin) output({begin, static_cast<std::size_t>(end - begin)});
    };
    try {
      more = !process(input, end, begin + piece, last) && end == begin + piece;
    } catch (...) {
      pass_on();
      throw;
    }
    pass_on();
    if (std::exchange(piece, large_piece) != large_piece) buffer.reset();
  }
}

}  // namespace lzend
