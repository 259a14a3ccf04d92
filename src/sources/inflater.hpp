#pragma once

#include <zlib.h>

#include "sources/compressed_stream_decoder.hpp"

namespace lzend::detail {

/// A stream of zlib's for a gzip member, whose faults it throws.
class zlib_stream {
 public:
  zlib_stream() {
    constexpr int gzip_wrapper = 16;
    if (inflateInit2(&state, gzip_wrapper + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  zlib_stream(const zlib_stream&) = delete;
  zlib_stream& operator=(const zlib_stream&) = delete;
  ~zlib_stream() { inflateEnd(&state); }

  /// True at the end of the stream.
  bool step(std::string_view& input, char*& output, char* output_end, int flush);

  z_stream state{};
};

/// What gzip, BGZF and their two inflaters share.
class gzip_decoder : public compressed_stream_decoder {
 public:
  [[nodiscard]] bool may_start(std::string_view start) const override;
  void begin(std::string_view start) override;
  [[nodiscard]] stream_size size_of(std::string_view bytes) const override;
  [[nodiscard]] const char* warning_at_end() const override;
  /// By zlib alone.
  bool decode(std::string_view& input, char*& output, char* output_end, bool last) override;

 protected:
  zlib_stream member_;

 private:
  bool lacks_end_block_ = false;
};

/// Null in a build without ISA-L.
std::unique_ptr<compressed_stream_decoder> make_isal_decoder();

}  // namespace lzend::detail
