#include <lzend/sources.hpp>

#include "fuzz/fuzz.hpp"

// However the input is cut, a source decoder gives the same text, or fails both times.
int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lzend;
  using namespace lzend::testing;
  const std::string bytes(data, data + size);
  source_options options;
  options.memory = 32 << 20;
  for (const compression format : {compression::gzip, compression::bzip2, compression::xz,
                                   compression::zstd, compression::automatic}) {
    const outcome whole = run_bounded(*make_source_decoder(format, options), bytes, size + 1);
    const outcome cut = run_bounded(*make_source_decoder(format, options), bytes, 1 + size % 7);
    if (whole.text.size() == most_output || cut.text.size() == most_output) continue;
    require(!whole.complete || !cut.complete || whole.text == cut.text, "equal text");
    // libzstd checks less when it is given a whole frame at once.
    const bool zstd = format == compression::zstd || detect_compression(bytes) == compression::zstd;
    require(zstd || whole.complete == cut.complete, "equal verdicts");
  }
  return 0;
}
