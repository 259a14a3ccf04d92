#include "fuzz/fuzz.hpp"
#include "support/packed.hpp"

// Three bytes choose the settings, and the rest a text, which is packed in two parts. The second is
// appended, or is an increment.
int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lzend;
  using namespace lzend::testing;
  if (size < 3) return 0;
  const std::string text = text_with_repeats({data + 3, size - 3}, 24'000, 40);
  parser_options options = at_level(1);
  options.limit = data[0] < 64 ? 1U + 4U * data[0] : no_limit;
  options.unwrap = data[0] % 4 != 0;
  const detail::packed_tuning tuning = tiny_blocks(data[1], data[0] % 2 == 0);
  const std::size_t cut = text.size() * data[2] / 255;
  const std::string first = pack(text.substr(0, cut), options, tuning);
  const std::string bytes = data[2] % 2 == 0
                                ? pack_more(first, text.substr(cut), options, tuning)
                                : first + pack_on({first}, text.substr(cut), options, tuning);
  require(run_codec(*make_decoder({.memory = options.memory, .threads = 1}), bytes) == text,
          "the same text");
  const archive source = archive::from_bytes(bytes, {.memory = options.memory, .threads = 1});
  require(source.read(cut / 2, cut - cut / 2) == text.substr(cut / 2, cut - cut / 2),
          "the same range");
  require(source.info().unwrapped || expand({source.begin(), source.end()}) == text,
          "valid phrases");
  return 0;
}
