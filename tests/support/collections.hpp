// Archives of several members, with tiny blocks, and what they should give back.
#pragma once

#include "support/packed.hpp"
#include "unwrap/text_layout.hpp"

namespace lzend::testing {

struct named_text {
  std::string name;
  std::string text;
};

inline std::string reverse_complement(std::string text) {
  detail::turn_round({detail::as_bytes(text.data()), text.size()});
  return text;
}

/// Records of one genome, on either strand, some partly in small letters, with ambiguity codes.
inline std::string related_genomes(std::uint64_t seed, std::size_t size) {
  std::mt19937_64 random(seed);
  const std::string genome = random_bases(seed % 2, 6000);
  std::string text = ">first\n" + wrapped(genome, 60);
  while (text.size() < size) {
    std::string record = genome.substr(random() % 3000);
    record.replace(random() % 2000, 3, "RNY");
    if (random() % 2 == 0) record = reverse_complement(record);
    for (auto masks = random() % 2 * 8; masks > 0; --masks) {
      const std::size_t from = random() % 2500;
      for (std::size_t i = from + 1 + random() % 400; i-- > from;) record[i] |= 0x20;
    }
    const char* const line_end = random() % 4 == 0 ? "\r\n" : "\n";
    text += ">record\n" + wrapped(record, 50 + random() % 30, line_end);
  }
  return text;
}

/// Short lines of few words, so that any pattern has near misses.
inline std::string edited_lines(std::uint64_t seed, std::size_t size) {
  std::string text = mutated_copies(seed, 1 + size / 8, 8, 8, 6);
  for (char& byte : text) byte = "abcAB \n\n"[static_cast<unsigned char>(byte)];
  return text;
}

inline std::vector<named_text> random_members(std::uint64_t seed, std::size_t size) {
  std::mt19937_64 random(seed);
  std::vector<named_text> members;
  for (auto count = 2 + random() % 4; count > 0; --count) {
    const std::uint64_t kind = random() % 5;
    const std::size_t length = random() % size;
    members.push_back({"member " + std::to_string(count), kind == 0 ? related_genomes(seed, length)
                                                          : kind == 1 ? mixed_text(seed, length)
                                                          : kind == 2
                                                              ? std::string(length % 3, 'a')
                                                              : edited_lines(seed, length)});
  }
  return members;
}

inline std::string text_of(const std::vector<named_text>& members) {
  std::string text;
  for (const named_text& next : members) text += next.text;
  return text;
}

inline std::string pack_members(const std::vector<named_text>& members,
                                const detail::packed_tuning& tuning = {},
                                const parser_options& options = at_level(1)) {
  std::string out;
  detail::packed_encoder encoder(append_to(out), options, {}, {}, tuning);
  for (const named_text& next : members) {
    encoder.write(next.text);
    encoder.add_member(next.name, next.text.size());
  }
  encoder.finish();
  return out;
}

inline std::string tar_header(const std::string& name, std::uint64_t size, char type = '0') {
  std::string header = name;
  header.resize(512, '\0');
  header.replace(100, 7, "0000644").replace(148, 8, 8, ' ')[124] = '\x80';
  for (std::size_t i = 0; i < 8; ++i) header[135 - i] = static_cast<char>(size >> 8 * i);
  header[156] = type;
  unsigned sum = 0;
  for (const char byte : header) sum += static_cast<unsigned char>(byte);
  for (std::size_t i = 0; i < 6; ++i) header[153 - i] = static_cast<char>('0' + (sum >> 3 * i & 7));
  return header;
}

inline std::string tar_of(const std::vector<named_text>& files) {
  std::string tar;
  for (const named_text& next : files) {
    tar += tar_header(next.name, next.text.size()) + next.text;
    tar.resize(detail::round_up(tar.size(), 512), '\0');
  }
  return tar + std::string(1024, '\0');
}

}  // namespace lzend::testing
