#include "fuzz/fuzz.hpp"
#include "support/collections.hpp"

namespace {

/// Gives each block that looks like a tar's header its right sum.
std::string with_right_sums(std::string text) {
  for (std::size_t at = 0; at + 512 <= text.size(); at += 512) {
    if (text.compare(at + 257, 5, "ustar") != 0) continue;
    text.replace(at + 148, 8, 8, ' ');
    unsigned sum = 0;
    for (const char byte : text.substr(at, 512)) sum += static_cast<unsigned char>(byte);
    for (std::size_t i = 0; i < 6; ++i)
      text[at + 153 - i] = static_cast<char>('0' + (sum >> 3 * i & 7));
  }
  return text;
}

}  // namespace

// Any bytes are a member. The catalogue and a walk find the same files, all of them inside it.
int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lzend;
  using namespace lzend::testing;
  const std::string text = with_right_sums(std::string(data, data + size));
  const auto describe = [&](const std::string& bytes) {
    const contents source(archive::from_bytes(bytes, {fuzz_memory, nullptr, 1}));
    std::string all;
    source.source().decode(append_to(all));
    source.select({{}, selection::depth::everywhere, true}, [&](const selected_file& next) {
      const entry& file = next.file;
      require(file.offset + file.stored_size() <= size, "files lie inside");
      require(
          !file.name.starts_with('/') && ('/' + file.name + '/').find("/../") == std::string::npos,
          "safe names");
      all += file.name + file.link + std::to_string(file.size) + std::to_string(file.seconds);
      source.copy(file, {0, std::min<std::uint64_t>(file.size, 5000)}, append_to(all));
      return true;
    });
    cause_of([&] {
      const fasta_index index(source.source(), {0, size});
      index.print({0, {0, index.records()[0].size}}, index.fai(), append_to(all));
    });
    return all;
  };
  std::string uncatalogued;
  writer phrases(append_to(uncatalogued));
  for (const char byte : text) phrases.on_phrase({1, no_source, static_cast<unsigned char>(byte)});
  phrases.finish();
  require(describe(encode(text, at_level(1))) == describe(uncatalogued), "equal files");
  return 0;
}
