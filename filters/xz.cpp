#include <lzma.h>

#include <bit>
#include <cstring>

#include "member_decoder.hpp"

namespace lzend::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view xz_magic = "\xFD\x37zXZ\0"sv;
constexpr std::string_view lzip_magic = "LZIP\1";

/// liblzma itself goes through concatenated streams and their padding, so a file is one member
/// here.
class xz_decoder final : public member_decoder {
 public:
  explicit xz_decoder(source_host& host) : host_(host) {}
  ~xz_decoder() override { lzma_end(&stream_); }

  // The legacy format has no magic, so liblzma must judge the start.
  [[nodiscard]] bool may_start(std::string_view /*start*/) const override { return !begun_; }

  void begin(std::string_view /*start*/) override {
    begun_ = true;
    // With no memory allowed, it stops and tells what each header asks for.
    constexpr std::uint32_t flags = LZMA_CONCATENATED | LZMA_TELL_UNSUPPORTED_CHECK;
    if (lzma_auto_decoder(&stream_, 1, flags) != LZMA_OK) throw std::bad_alloc();
  }

  bool decode(std::string_view& input, char*& output, char* output_end, bool last) override {
    for (;;) {
      const lzma_ret result = step_stream(stream_, input, output, output_end, [&] {
        return lzma_code(&stream_, last && input.empty() ? LZMA_FINISH : LZMA_RUN);
      });
      switch (result) {
        case LZMA_OK:
        case LZMA_BUF_ERROR:
        case LZMA_STREAM_END:
          return result == LZMA_STREAM_END;
        case LZMA_MEMLIMIT_ERROR:
          host_.reserve(lzma_memusage(&stream_));
          lzma_memlimit_set(&stream_, lzma_memusage(&stream_));
          break;
        case LZMA_UNSUPPORTED_CHECK:
          host_.warn("its integrity check is of an unknown type, and was not verified");
          break;
        case LZMA_MEM_ERROR:
          throw std::bad_alloc();
        case LZMA_FORMAT_ERROR:
          throw source_fault{errc::wrong_format, ""};
        case LZMA_OPTIONS_ERROR:
          throw source_fault{errc::unsupported, "unknown options"};
        default:
          throw source_fault{errc::damaged, "invalid data, or a wrong checksum"};
      }
    }
  }

 private:
  source_host& host_;
  lzma_stream stream_{};
  bool begun_ = false;
};

// The usual properties, a dictionary size that encoders choose, a likely size, and the zero with
// which the range coder starts.
bool is_legacy(std::string_view start) {
  if (start.size() < 14 || start[0] != '\x5D' || start[13] != '\0') return false;
  std::uint32_t dictionary = 0;
  std::uint64_t size = 0;
  std::memcpy(&dictionary, &start[1], sizeof dictionary);
  std::memcpy(&size, &start[5], sizeof size);
  return dictionary >= LZMA_DICT_SIZE_MIN && dictionary >> std::countr_zero(dictionary) <= 3 &&
         (size == UINT64_MAX || size >> 38 == 0);
}

}  // namespace

std::unique_ptr<member_decoder> make_xz_decoder(source_host& host) {
  return std::make_unique<xz_decoder>(host);
}

bool is_xz(std::string_view start) {
  return start.starts_with(xz_magic) || start.starts_with(lzip_magic) || is_legacy(start);
}

}  // namespace lzend::detail
