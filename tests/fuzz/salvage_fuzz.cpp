#include "fuzz/fuzz.hpp"

// Whatever is salvaged is sound, and an archive that decodes has lost nothing.
int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lzend;
  using namespace lzend::testing;
  const std::string bytes(data, data + size);
  const time_bound bound(size);
  const outcome streamed = run_bounded(*make_decoder({fuzz_memory, nullptr, 1}), bytes, size + 1);
  std::optional<contents> left;
  if (cause_of([&] { left.emplace(archive::recover_bytes(bytes, {fuzz_memory, nullptr, 1})); }))
    return 0;
  if (left->source().size() > most_output) return 0;
  cause_of([&] {
    const contents files(left->source(), "", extra_options().set_originals(true));
    for (std::size_t number = 0; number < files.size(); ++number) {
      const member own = files[number];
      if (files.original_of(number) == nullptr || own.size > most_output) continue;
      const entry file{own.name, entry_type::file, own.offset, own.size};
      std::string end;
      files.copy(file, {1, own.size - 1}, append_to(end));
      require(files.read(file).substr(1) == end, "a range of an original is a part of it");
    }
  });
  std::string saved;
  if (cause_of([&] {
        salvage(*left, find_damage(*left), append_to(saved),
                {.parse_again = parser_options{.threads = 1, .level = 1}});
      })) {
    return 0;
  }
  const std::string text = decode(saved);
  require(text.size() == left->source().size(), "all text is saved");
  require(!streamed.complete || text == streamed.text, "nothing is lost");
  return 0;
}
