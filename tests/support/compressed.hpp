// Compressed input, made by Boost's own filters.
#pragma once

#include <lzend/sources.hpp>

#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/lzma.hpp>
#include <boost/iostreams/filter/zstd.hpp>
#include <boost/iostreams/filtering_stream.hpp>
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

}  // namespace lzend::testing
