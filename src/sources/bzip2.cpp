#include <bzlib.h>

#include "sources/member_decoder.hpp"

namespace lzend::detail {
namespace {

class bzip2_decoder final : public member_decoder {
 public:
  explicit bzip2_decoder(source_host& host) : host_(host) {}
  ~bzip2_decoder() override { BZ2_bzDecompressEnd(&stream_); }

  [[nodiscard]] bool may_start(std::string_view start) const override {
    return agrees_with_bzip2(start);
  }

  void begin(std::string_view /*start*/) override {
    host_.reserve(bzip2_memory);
    BZ2_bzDecompressEnd(&stream_);
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }

  bool decode(std::string_view& input, char*& output, char* output_end, bool /*last*/) override {
    const int result =
        step_stream(stream_, input, output, output_end, [&] { return BZ2_bzDecompress(&stream_); });
    if (result == BZ_MEM_ERROR) throw std::bad_alloc();
    if (result < 0) throw source_fault{errc::damaged, bad_bzip2};
    return result == BZ_STREAM_END;
  }

 private:
  source_host& host_;
  bz_stream stream_{};
};

}  // namespace

std::unique_ptr<member_decoder> make_bzip2_decoder(source_host& host) {
  if (host.threads() > 1) return make_bzip2_block_decoder(host);
  return std::make_unique<bzip2_decoder>(host);
}

bool agrees_with_bzip2(std::string_view start) {
  return agrees_with(start, "BZh") && (start.size() < 4 || (start[3] >= '1' && start[3] <= '9'));
}

// Text may start with "BZh9", so the magic of the first block, or of the end, must follow.
bool is_bzip2(std::string_view start) {
  if (start.size() < 4 || !agrees_with_bzip2(start)) return false;
  const std::string_view rest = start.substr(4);
  return agrees_with(rest, "1AY&SY") || agrees_with(rest, "\x17rE8P\x90");
}

}  // namespace lzend::detail
