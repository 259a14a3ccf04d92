#include <lzend/codec.hpp>

#include "base/bits.hpp"

namespace lzend {

void codec::pump(std::string_view input, bool last, const byte_callback& output) {
  constexpr std::size_t piece = 256 * detail::kibibyte;
  // Not cleared, so a short stream touches only the pages that it fills.
  const auto buffer = std::make_unique_for_overwrite<char[]>(piece);  // NOLINT(*-avoid-c-arrays)
  for (bool more = true; more;) {
    char* end = buffer.get();
    const auto pass_on = [&] {
      if (end != buffer.get()) output({buffer.get(), static_cast<std::size_t>(end - buffer.get())});
    };
    try {
      more = !process(input, end, buffer.get() + piece, last) && end == buffer.get() + piece;
    } catch (...) {
      pass_on();
      throw;
    }
    pass_on();
  }
}

}  // namespace lzend
