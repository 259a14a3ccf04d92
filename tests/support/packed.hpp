// Packed archives with such tiny blocks that short texts cross every border.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include "access/behind_archive.hpp"
#include "format/file_bytes.hpp"
#include "rewrite/packed_tail.hpp"
#include "storage/file_storage.hpp"
#include "storage/memory_storage.hpp"
#include "support/archives.hpp"

namespace lzend::testing {

inline parser_options at_level(int level, unsigned threads = 1) {
  parser_options options;
  options.level = level;
  options.threads = threads;
  options.memory = std::uint64_t{1} << 30;
  return options;
}

/// Each seed gives other sizes. The chunks are long enough for wrapped lines to be noticed.
inline detail::packed_tuning tiny_blocks(std::uint64_t seed, bool vectors = true) {
  std::mt19937_64 random(seed);
  const std::uint64_t longest = 32 + draw_below(random, 2, 200, 2000);
  const detail::block_sizes blocks{1 + draw_below(random, 2, 100, 3000), 1 + random() % 12,
                                   8 + random() % 100};
  const std::uint64_t most_literals = 1 + random() % 700;
  const std::uint64_t patience = seed % 2 == 0 ? 64 : 2000;
  return {1200 + random() % 2000, [=](detail::packed_sizes& sizes, detail::block_sizes& own) {
            sizes.longest = std::min(sizes.longest, longest);
            sizes.window = 16 * detail::kibibyte;
            sizes.block = blocks.literals;
            sizes.near = 32;
            sizes.most_literals = most_literals;
            sizes.patience = patience;
            sizes.vectors = vectors;
            own = blocks;
          }};
}

inline std::string pack(std::string_view text, const parser_options& options,
                        const detail::packed_tuning& tuning, std::size_t piece = 1 << 20) {
  std::string out;
  detail::packed_encoder encoder(append_to(out), options, {}, {}, tuning);
  for (std::size_t done = 0; done < text.size(); done += piece)
    encoder.write(text.substr(done, piece));
  encoder.finish();
  return out;
}

/// An output that its writer can read back.
class readable_output {
 public:
  [[nodiscard]] int descriptor() const { return file_.get(); }
  [[nodiscard]] byte_callback callback() const {
    return [this](std::string_view bytes) { write_fully(descriptor(), bytes); };
  }
  [[nodiscard]] extra_options extra() const {
    return extra_options().set_output_file(descriptor()).set_may_spool(false);
  }
  [[nodiscard]] std::string bytes() const {
    const detail::file_storage all(descriptor(), 0);
    return detail::read_string(all, 0, all.size());
  }

 private:
  owned_descriptor file_{memfd_create("output", MFD_CLOEXEC)};
};

inline base_list bases_of(const std::vector<std::string>& files) {
  base_list all;
  for (const std::string& bytes : files)
    all.add(std::make_shared<detail::memory_storage>(bytes), "folder/base");
  return all;
}

/// An increment on the last of `bases`. Without a name, it has no member.
inline std::string pack_on(const std::vector<std::string>& bases, std::string_view text,
                           const parser_options& options, const detail::packed_tuning& tuning,
                           const std::string& name = "") {
  std::string out;
  const auto encoder = detail::make_increment_encoder(
      append_to(out), options, extra_options().set_bases(bases_of(bases)), tuning);
  encoder->write(text);
  if (!name.empty()) encoder->add_member(name, text.size());
  encoder->finish();
  return out;
}

/// Appends to the last of some archives, which has no members.
inline std::string pack_more(const std::string& old, std::string_view text,
                             const parser_options& options, const detail::packed_tuning& tuning) {
  const readable_output out;
  const auto keep = [&](std::uint64_t size) {
    out.callback()(old.substr(0, size));
    return out.extra();
  };
  const archive whole = archive::from_bytes(old);
  const auto encoder = detail::packed_tail(whole).resume(options, out.callback(), keep, tuning);
  encoder->write(text);
  encoder->finish();
  return out.bytes();
}

inline std::string random_bases(std::uint64_t seed, std::size_t size) {
  std::string text = random_text(seed, size, 4);
  for (char& byte : text) byte = "ACGT"[static_cast<unsigned char>(byte)];
  return text;
}

inline std::string wrapped(std::string_view text, std::size_t width, std::string_view end = "\n") {
  std::string lines;
  for (std::size_t i = 0; i < text.size(); i += width) (lines += text.substr(i, width)) += end;
  return lines;
}

/// Records of one sequence in many layouts, with all that real files do to them.
inline std::string odd_fasta(std::uint64_t seed, std::size_t size) {
  std::mt19937_64 random(seed);
  const std::string genome = random_bases(seed, 3000);
  const std::vector<std::string> oddities = {"\n", "\r",           "\r\n",         " ",
                                             ">",  "NNNNNNNNNNNN", "acgtacgtacgt", "\xC3\xA9"};
  std::string text;
  while (text.size() < size) {
    if (random() % 4 != 0) text += ">record " + std::string(random() % 300, 'x') + '\n';
    const std::size_t width = random() % 2 == 0 ? 60 : 1 + random() % 260;
    const std::size_t from = random() % 1500;
    const char* const line_end = random() % 3 == 0 ? "\r\n" : "\n";
    std::string lines = wrapped(genome.substr(from, random() % 3000), width, line_end);
    for (auto count = random() % 3; count > 0; --count) {
      const std::size_t at = random() % (lines.size() + 1);
      const std::size_t removed = random() % 2;
      lines.replace(at, removed, oddities[random() % oddities.size()]);
    }
    text += lines;
  }
  return text.substr(0, size);
}

/// Stretches of every kind that the parser treats in its own way, and repeats of them.
inline std::string mixed_text(std::uint64_t seed, std::size_t size) {
  std::mt19937_64 random(seed);
  std::string text;
  while (text.size() < size) {
    const std::uint64_t own = random();
    const std::size_t length = 1 + own % 6000;
    switch (random() % 7) {
      case 0:
        text += mutated_copies(own, 1 + length / 10, 20, own % 3 == 0 ? 256 : 4);
        break;
      case 1:
        text += odd_fasta(own % 3, length);
        break;
      case 2:
        for (std::size_t done = 0; done < length; done += 1 + own % 90)
          text += random_text(own, 1 + own % 90);
        break;
      case 3:
        text += runs(own, length, 3000);
        break;
      case 4:
        text += random_text(own, length / 4);
        break;
      default:
        text += text.substr(own % (text.size() + 1), length);
    }
  }
  return text.substr(0, size);
}

}  // namespace lzend::testing
