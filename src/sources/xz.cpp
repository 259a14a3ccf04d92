#include <lzma.h>

#include <bit>
#include <cstring>

#include "sources/compressed_stream_decoder.hpp"

namespace lzend::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view xz_magic = "\xFD\x37zXZ\0"sv;
constexpr std::string_view lzip_magic = "LZIP";

/// The other two formats that xz reads. A .lzma file is one stream, and nothing may follow it. The
/// streams of a .lz file come one by one, as other bytes may follow them.
class lzma_decoder final : public compressed_stream_decoder {
 public:
  lzma_decoder(source_host& host, bool lzip) : host_(host), lzip_(lzip) {}
  ~lzma_decoder() override { lzma_end(&stream_); }

  // The legacy format has no magic, so liblzma must judge the start.
  [[nodiscard]] bool may_start(std::string_view start) const override {
    return lzip_ ? start.starts_with(lzip_magic) : !begun_;
  }

  void begin(std::string_view /*start*/) override {
    begun_ = true;
    // With no memory allowed, it stops and tells what each header asks for. Going on from there
    // takes liblzma 5.2.7, and .lz takes 5.4.
    const std::uint32_t flags = lzip_ ? 0 : LZMA_CONCATENATED;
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
          if (output == output_end) return false;
          host_.reserve(lzma_memusage(&stream_));
          lzma_memlimit_set(&stream_, lzma_memusage(&stream_));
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
  bool lzip_;
  bool begun_ = false;
};

constexpr unsigned usual_properties = 0x5D;

}  // namespace

// Properties that liblzma takes, a dictionary size that encoders choose, a likely size, and the
// zero with which the range coder starts.
bool is_legacy_lzma(std::string_view start) {
  if (start.size() < 14 || start[13] != '\0') return false;
  const unsigned properties = static_cast<unsigned char>(start[0]);  // (pb * 5 + lp) * 9 + lc
  if (properties / 45 > LZMA_PB_MAX || properties % 9 + properties / 9 % 5 > LZMA_LCLP_MAX) {
    return false;
  }
  std::uint32_t dictionary = 0;
  std::uint64_t size = 0;
  std::memcpy(&dictionary, &start[1], sizeof dictionary);
  std::memcpy(&size, &start[5], sizeof size);
  // Binary files often start with a few small numbers and zeros, which would pass for a header
  // that states its size. A range coder does not start with five zeros unless the text does.
  const bool only_zeros = start.find_first_not_of('\0', 13) >= detection_bytes;
  const bool likely_size =
      size >> 38 == 0 && (properties == usual_properties || (size != 0 && !only_zeros));
  return dictionary >= LZMA_DICT_SIZE_MIN && dictionary >> std::countr_zero(dictionary) <= 3 &&
         (size == UINT64_MAX || likely_size);
}

bool is_doubtful_lzma(std::string_view start) {
  return is_legacy_lzma(start) && static_cast<unsigned char>(start[0]) != usual_properties;
}

bool decodes_as_lzma(std::string_view bytes) {
  // No copy in so little text reaches further, so a small dictionary takes the stated one's place.
  constexpr std::uint32_t most_text = 64 * kibibyte;
  std::string trial(bytes.substr(0, lzma_trial_bytes));
  std::memcpy(&trial[1], &most_text, sizeof most_text);
  std::string text(most_text, '\0');
  lzma_stream stream{};
  if (lzma_alone_decoder(&stream, UINT64_MAX) != LZMA_OK) throw std::bad_alloc();
  std::string_view input = trial;
  char* output = text.data();
  const lzma_ret result = step_stream(stream, input, output, output + text.size(),
                                      [&] { return lzma_code(&stream, LZMA_RUN); });
  lzma_end(&stream);
  if (result == LZMA_STREAM_END) return input.empty();
  return result == LZMA_OK && (trial.size() == lzma_trial_bytes || stream.avail_out == 0);
}

std::unique_ptr<compressed_stream_decoder> make_xz_decoder(source_host& host,
                                                           std::string_view start) {
  if (start.starts_with(xz_magic)) return make_xz_block_decoder(host);
  return std::make_unique<lzma_decoder>(host, start.starts_with(lzip_magic));
}

bool is_xz(std::string_view start) {
  const bool lzip = start.starts_with("LZIP\0"sv) || start.starts_with("LZIP\1"sv);
  return start.starts_with(xz_magic) || lzip || is_legacy_lzma(start);
}

}  // namespace lzend::detail
