#pragma once

#include <zlib.h>

#include "sources/member_decoder.hpp"

namespace lzend::detail {

/// A stream of zlib's, whose faults it throws.
class zlib_stream {
 public:
  /// As for `inflateInit2`.
  explicit zlib_stream(int window_bits) {
    if (inflateInit2(&state, window_bits) != Z_OK) throw std::bad_alloc();
  }
  zlib_stream(const zlib_stream&) = delete;
  zlib_stream& operator=(const zlib_stream&) = delete;
  ~zlib_stream() { inflateEnd(&state); }

  /// True at the end of the stream.
  bool step(std::string_view& input, char*& output, char* output_end, int flush);

  z_stream state{};
};

/// What gzip, BGZF and their two inflaters share.
class gzip_decoder : public member_decoder {
 public:
  [[nodiscard]] bool may_start(std::string_view start) const override;
  void begin(std::string_view start) override;
  [[nodiscard]] member_size size_of(std::string_view bytes) const override;
  [[nodiscard]] const char* warning_at_end() const override;
  /// By zlib alone.
  bool decode(std::string_view& input, char*& output, char* output_end, bool last) override;

 protected:
  static constexpr int gzip_wrapper = 16;
  zlib_stream member_{gzip_wrapper + MAX_WBITS};

 private:
  bool lacks_end_block_ = false;
};

/// Null in a build without ISA-L.
std::unique_ptr<member_decoder> make_isal_decoder();

}  // namespace lzend::detail
