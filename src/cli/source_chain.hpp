#pragma once

#include <lzend/iostreams.hpp>

#include <boost/iostreams/filtering_streambuf.hpp>

#include "input.hpp"

namespace lzend::cli {

/// The front of the command's chain: a file, behind the decompression filter that --from-* names.
class source_chain {
 public:
  source_chain(input& file, compression format, const source_options& settings) : file_(file) {
    if (format == compression::none) return;
    chain_.push(codec_filter([=] { return make_source_decoder(format, settings); }));
    chain_.push(device{&file}, codec_filter::optimal_buffer_size());
  }

  /// Returns 0 at the end. A stream buffer, unlike a stream, lets the filter's exceptions through.
  std::size_t read(std::span<char> buffer) {
    if (chain_.empty()) return file_.read(buffer);  // A chain would only add a copy.
    return static_cast<std::size_t>(
        chain_.sgetn(buffer.data(), static_cast<std::streamsize>(buffer.size())));
  }

 private:
  struct device {
    using char_type = char;
    using category = boost::iostreams::source_tag;

    std::streamsize read(char* buffer, std::streamsize size) const {
      const std::size_t count = file->read({buffer, static_cast<std::size_t>(size)});
      return count == 0 ? -1 : static_cast<std::streamsize>(count);
    }

    input* file;
  };

  input& file_;
  boost::iostreams::filtering_istreambuf chain_;
};

}  // namespace lzend::cli
