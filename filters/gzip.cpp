#include <zlib.h>

#include "member_decoder.hpp"

namespace lzend::detail {
namespace {

constexpr std::string_view magic = "\x1F\x8B";

class gzip_decoder final : public member_decoder {
 public:
  gzip_decoder() {
    constexpr int gzip_wrapper = 16;
    if (inflateInit2(&stream_, gzip_wrapper + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~gzip_decoder() override { inflateEnd(&stream_); }

  [[nodiscard]] bool may_start(std::string_view start) const override {
    return agrees_with(start, magic);
  }

  void begin(std::string_view /*start*/) override { inflateReset(&stream_); }

  bool decode(std::string_view& input, char*& output, char* output_end, bool /*last*/) override {
    const int result = step_stream(stream_, input, output, output_end,
                                   [&] { return inflate(&stream_, Z_NO_FLUSH); });
    if (result == Z_MEM_ERROR) throw std::bad_alloc();
    if (result != Z_OK && result != Z_BUF_ERROR && result != Z_STREAM_END) {
      const std::string problem = stream_.msg != nullptr ? stream_.msg : "invalid data";
      throw source_fault{errc::damaged,
                         problem == "incorrect data check" ? "wrong CRC checksum" : problem};
    }
    return result == Z_STREAM_END;
  }

 private:
  z_stream stream_{};
};

}  // namespace

std::unique_ptr<member_decoder> make_gzip_decoder() { return std::make_unique<gzip_decoder>(); }

bool is_gzip(std::string_view start) {
  return start.starts_with(magic) && start.size() > magic.size() && start[2] == Z_DEFLATED;
}

}  // namespace lzend::detail
