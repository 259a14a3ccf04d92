#include "fuzz/fuzz.hpp"

// Three bytes choose the settings, and the rest a text. Most are short, so that there are many
// runs.
int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lzend;
  using namespace lzend::testing;
  if (size < 3) return 0;
  const std::string text =
      text_with_repeats({data + 3, size - 3}, data[2] % 16 == 0 ? 1200 : 240, 4);
  const std::uint64_t limit = data[0] < 128 ? data[0] + 1U : no_limit;
  detail::engine_tuning tuning = tiny_tuning(std::max(2U, 1U + data[1] % 32U));
  tuning.vectors = (data[1] & 32U) != 0;
  tuning.key_bits = (data[1] & 64U) != 0 ? 4 : 64;
  tuning.first_phase = 1 + text.size() / 16;
  const engine which = data[1] < 192 ? engine::leap : engine::phased;
  const recording found = parse(text, options_for(which, limit), tuning, data[2]);
  require(found.phrase_lengths() == brute_force(text, limit), "the greedy lengths");
  require(expand(found.phrases) == text && found.text == text, "the same text");
  return 0;
}
