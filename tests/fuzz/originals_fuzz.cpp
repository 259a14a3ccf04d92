#include "fuzz/fuzz.hpp"
#include "support/recipes.hpp"

// The first byte chooses: the rest is a gzip file, or changes to the recipe of one.
int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lzend;
  using namespace lzend::testing;
  if (size < 2) return 0;
  const std::string input(data + 1, data + size);
  const time_bound bound(100 * size);
  const std::string changes = data[0] % 2 != 0 ? input.substr(0, data[0] % 32) : "";
  const std::string file = input.substr(changes.size());

  std::string back;
  // With so small a unit, a short file is cut in many places.
  const std::size_t unit = std::size_t{512} << data[0] / 64 * 2;
  std::vector<kept_stretch> stretches = recipes_of(file, 1 + data[0] * std::size_t{7}, 2, unit);
  for (const kept_stretch& next : stretches) back += next.rebuild();
  require(back == file + file, "any bytes come back, also behind another file");
  const std::vector<kept_stretch> once = recipes_of(file, file.size(), 1, unit);
  require(stretches.size() == 2 * once.size(), "as many stretches each time");
  for (std::size_t i = 0; i < stretches.size(); ++i)
    require(stretches[i].recipe == once[i % once.size()].recipe, "the same recipes each time");
  stretches.resize(once.size());
  if (changes.empty() && detect_compression(file) == compression::gzip) {
    std::string text;
    for (const kept_stretch& next : stretches) text += next.text.substr(next.history);
    const outcome inflated =
        run_bounded(*make_source_decoder(compression::gzip), file, file.size());
    require(inflated.refused || inflated.agrees_with(text), "the text is that of --from-gzip");
    require(!inflated.complete || inflated.text.size() == text.size(), "and as long");
  }

  for (kept_stretch next : stretches) {
    const std::string right = next.rebuild();
    for (std::size_t i = 0; i + 1 < changes.size(); i += 2) {
      char& byte = next.recipe[static_cast<unsigned char>(changes[i]) % next.recipe.size()];
      byte = static_cast<char>(byte ^ changes[i + 1]);
    }
    cause_of([&] {
      const std::string got = next.rebuild();
      require(next.is_raw() || got == right, "a changed recipe is refused, or is as good");
    });
  }
  return 0;
}
