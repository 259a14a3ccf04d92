#pragma once

#include <lzend/sources.hpp>

#include <bitset>

#include "fuzz/fuzz.hpp"
#include "sources/inflater.hpp"

namespace lzend::testing {

/// Whether zlib alone takes the first member of gzip data, and the text that it gives.
inline outcome inflate_by_zlib(std::string_view bytes) {
  outcome result{std::string(most_output, '\0')};
  char* end = result.text.data();
  detail::gzip_decoder decoder;
  try {
    result.complete = decoder.decode(bytes, end, end + most_output, true) && bytes.empty();
  } catch (const detail::source_fault& fault) {
    result.refused = true;
    result.message = fault.problem;
  }
  result.text.resize(static_cast<std::size_t>(end - result.text.data()));
  return result;
}

/// However input and output are cut, on any number of threads and by either inflater, a source
/// gives the same text, or fails.
inline void compare_source_decoders(compression format, const std::string& bytes) {
  const auto run = [&](unsigned threads, std::size_t piece, std::ptrdiff_t room = most_output) {
    return run_bounded(*make_source_decoder(format, {.memory = 200 << 20, .threads = threads}),
                       bytes, piece, room);
  };
  const outcome whole = run(1, bytes.size() + 1);
  for (const outcome& other : {run(1, 1 + bytes.size() % 7, 300), run(3, 1 + bytes.size() / 2)}) {
    require(whole.agrees_with(other.text), "equal text");
    if (whole.text.size() == most_output || other.text.size() == most_output) continue;
    require(!whole.complete || !other.complete || whole.text == other.text, "equal sizes");
    require(whole.complete == other.complete, "equal verdicts");
    const std::size_t words = whole.message.rfind(" at byte ");
    require(whole.message.substr(0, words) == other.message.substr(0, words), "equal messages");
  }
  if (format != compression::gzip) return;
  const outcome plain = inflate_by_zlib(bytes);
  // ISA-L lets incomplete codes pass, which zlib calls an invalid set.
  const bool objects = plain.refused && !plain.message.ends_with(" set");
  require(whole.agrees_with(plain.text) && !(plain.complete && !whole.complete) &&
              !(objects && whole.complete),
          "the verdict of zlib");
}

}  // namespace lzend::testing
