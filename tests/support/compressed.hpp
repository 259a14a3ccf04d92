// Compressed input, made by Boost's own filters and by liblzma.
#pragma once

#include <lzma.h>

#include <lzend/sources.hpp>

#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/lzma.hpp>
#include <boost/iostreams/filter/zstd.hpp>
#include <boost/iostreams/filtering_stream.hpp>
#include <stdexcept>
#include <string>

namespace lzend::testing {

namespace io = boost::iostreams;

inline std::string compressed(compression format, const std::string& text) {
  std::string bytes;
  io::filtering_ostream chain;
  if (format == compression::gzip) chain.push(io::gzip_compressor());
  if (format == compression::bzip2) chain.push(io::bzip2_compressor());
  if (format == compression::xz) chain.push(io::lzma_compressor(1));
  if (format == compression::zstd) chain.push(io::zstd_compressor());
  chain.push(io::back_inserter(bytes));
  chain << text;
  chain.reset();
  return bytes;
}

/// A gzip member that states its size. The text has at most 65,280 bytes.
inline std::string bgzf_block(const std::string& text) {
  using namespace std::string_literals;
  const std::string deflated = compressed(compression::gzip, text).substr(10);
  const std::size_t last_byte = 17 + deflated.size();
  return "\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0"s + static_cast<char>(last_byte) +
         static_cast<char>(last_byte >> 8) + deflated;
}

/// One stream whose blocks state their sizes, as `xz -T` writes it.
inline std::string xz_of_blocks(const std::string& text, std::size_t block) {
  lzma_mt settings{};
  settings.threads = 1;
  settings.block_size = block;
  settings.check = LZMA_CHECK_CRC64;
  std::string bytes(text.size() + 200 * (text.size() / block + 2), '\0');
  lzma_stream stream{};
  lzma_ret result = lzma_stream_encoder_mt(&stream, &settings);
  stream.next_in = reinterpret_cast<const std::uint8_t*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<std::uint8_t*>(bytes.data());
  stream.avail_out = bytes.size();
  while (result == LZMA_OK) result = lzma_code(&stream, LZMA_FINISH);
  bytes.resize(stream.total_out);
  lzma_end(&stream);
  if (result != LZMA_STREAM_END) throw std::runtime_error("liblzma cannot encode");
  return bytes;
}

/// Each `block` bytes of the text can be decoded on their own.
inline std::string compressed_in_blocks(compression format, const std::string& text,
                                        std::size_t block) {
  if (format == compression::xz) return xz_of_blocks(text, block);
  std::string bytes;
  for (std::size_t at = 0; at < text.size(); at += block) {
    const std::string part = text.substr(at, block);
    bytes += format == compression::gzip ? bgzf_block(part) : compressed(format, part);
  }
  return format == compression::gzip ? bytes + bgzf_block("") : bytes;
}

}  // namespace lzend::testing
