#include <zstd.h>
#include <zstd_errors.h>

#include "sources/compressed_stream_decoder.hpp"

namespace lzend::detail {
namespace {

constexpr int widest_window_log = 31;
constexpr std::size_t block_header_size = 3;
/// libzstd knows a frame of an old version only if it gets so many of its bytes at once.
constexpr std::size_t version_bytes = 5;

/// What libzstd takes beside the window: its tables and a few blocks.
constexpr std::uint64_t zstd_own_memory = std::uint64_t{1} << 20;

/// Frames of today's format or of the versions from 0.5 on, or skippable frames.
bool agrees_with_zstd_magic(std::string_view start) {
  if (start.empty()) return true;
  const auto first = static_cast<unsigned char>(start[0]);
  return (first >= 0x25 && first <= 0x28 && agrees_with(start.substr(1), "\xB5\x2F\xFD")) ||
         (first >> 4 == 5 && agrees_with(start.substr(1), "\x2A\x4D\x18"));
}

/// From the frame header, as RFC 8878 lays it out. libzstd's own parser is not in its stable API.
std::uint64_t window_size(std::string_view start) {
  if (start.size() < 6 || start[1] != '\xB5') return 0;
  // Versions 0.5 and 0.6 give its logarithm. Version 0.7 has today's header.
  if (start[0] == '\x25') return std::uint64_t{1} << (11 + (start[4] & 15));
  if (start[0] == '\x26') return std::uint64_t{1} << (12 + (start[4] & 15));
  std::string header(start);
  header[0] = '\x28';
  const std::uint64_t content = ZSTD_getFrameContentSize(header.data(), header.size());
  if (content == ZSTD_CONTENTSIZE_ERROR) return 0;
  const bool single_segment = (start[4] & 0x20) != 0;
  if (single_segment) return content;
  const auto descriptor = static_cast<unsigned char>(start[5]);
  const std::uint64_t window = std::uint64_t{8U + (descriptor & 7U)} << (7 + (descriptor >> 3));
  return start[0] == '\x28' ? std::min(content, window) : window;
}

class zstd_decoder final : public compressed_stream_decoder {
 public:
  explicit zstd_decoder(source_host& host) : host_(host) {
    if (context_ == nullptr) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, widest_window_log);
  }
  ~zstd_decoder() override { ZSTD_freeDCtx(context_); }

  [[nodiscard]] bool may_start(std::string_view start) const override {
    return agrees_with_zstd_magic(start);
  }
  [[nodiscard]] bool allows_trailing_bytes() const override { return false; }

  [[nodiscard]] stream_size size_of(std::string_view bytes) const override {
    // Frames of the old formats are left to their turn.
    if (bytes.empty() || !agrees_with_zstd_magic(bytes) || bytes[0] < '\x28') return {};
    const std::size_t size = ZSTD_findFrameCompressedSize(bytes.data(), bytes.size());
    const u64 text = ZSTD_getFrameContentSize(bytes.data(), bytes.size());
    const bool is_cut = ZSTD_getErrorCode(size) == ZSTD_error_srcSize_wrong;
    return {is_cut || ZSTD_isError(size) == 0, is_cut ? 0 : size,
            text >= ZSTD_CONTENTSIZE_ERROR ? no_limit : std::min(text, bit(60)),
            window_size(bytes.substr(0, detection_bytes))};
  }

  void begin(std::string_view start) override {
    const std::uint64_t window = window_size(start);
    if (window > std::uint64_t{1} << widest_window_log) {
      throw source_fault{errc::unsupported, "a window of more than 2 GiB"};
    }
    host_.reserve(window + zstd_own_memory);
    wanted_ = version_bytes + block_header_size;
    is_small_ = start.starts_with("\x28\xB5") &&
                ZSTD_getFrameContentSize(start.data(), start.size()) <= ZSTD_DStreamOutSize();
  }

  // libzstd makes other checks of a frame that it gets at once, and does not tell where in its
  // input a fault lies. Neither may depend on how the input arrives. So it gets a small frame at
  // once, as it does in the zstd command, and any other a header or a block at a time.
  bool decode(std::string_view& input, char*& output, char* output_end, bool last) override {
    if (is_small_ && !try_small_frame(input, last)) return false;
    if (wanted_ == 0) {
      const std::size_t count = rest_.copy(output, static_cast<std::size_t>(output_end - output));
      rest_.remove_prefix(count);
      output += count;
      return rest_.empty();
    }
    do {
      take_part(input, output, output_end);
    } while (wanted_ != 0 && !input.empty() && output != output_end);
    return wanted_ == 0;
  }

 private:
  /// False while more of the frame may come. One whose end is not found is left to `take_part`.
  bool try_small_frame(std::string_view& input, bool last) {
    const std::string_view near = input.substr(0, ZSTD_DStreamInSize());
    const std::size_t size = ZSTD_findFrameCompressedSize(near.data(), near.size());
    const bool may_grow = !last && near.size() < ZSTD_DStreamInSize();
    if (ZSTD_getErrorCode(size) == ZSTD_error_srcSize_wrong && may_grow) return false;
    is_small_ = false;
    if (ZSTD_isError(size) != 0) return true;
    small_text_.resize(ZSTD_DStreamOutSize());
    const std::size_t made =
        ZSTD_decompressDCtx(context_, small_text_.data(), small_text_.size(), near.data(), size);
    input.remove_prefix(size);
    if (ZSTD_isError(made) != 0) refuse(made);
    rest_ = std::string_view(small_text_).substr(0, made);
    wanted_ = 0;
    return true;
  }

  void take_part(std::string_view& input, char*& output, const char* output_end) {
    // What it asks for includes the header of the next block.
    const std::size_t part = wanted_ > block_header_size ? wanted_ - block_header_size : wanted_;
    ZSTD_inBuffer in{input.data(), std::min(input.size(), part), 0};
    ZSTD_outBuffer out{output, static_cast<std::size_t>(output_end - output), 0};
    const std::size_t result = ZSTD_decompressStream(context_, &out, &in);
    if (ZSTD_isError(result) != 0) {
      input.remove_prefix(in.size);
      refuse(result);
    }
    input.remove_prefix(in.pos);
    output += out.pos;
    wanted_ = result;
  }

  [[noreturn]] static void refuse(std::size_t result) {
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) throw std::bad_alloc();
    if (ZSTD_getErrorCode(result) == ZSTD_error_dictionary_wrong) {
      throw source_fault{errc::unsupported,
                         "only 'zstd -dc -D DICTIONARY' reads the frame that needs a dictionary"};
    }
    throw source_fault{errc::damaged, ZSTD_getErrorName(result)};
  }

  source_host& host_;
  std::size_t wanted_ = 0;  // The input that libzstd asks for. It is 0 at the end of a frame.
  bool is_small_ = false;
  std::string small_text_;
  std::string_view rest_;  // Of that text.
  ZSTD_DCtx* context_ = ZSTD_createDCtx();
};

}  // namespace

std::unique_ptr<compressed_stream_decoder> make_zstd_decoder(source_host& host) {
  return std::make_unique<zstd_decoder>(host);
}

bool is_zstd(std::string_view start) { return start.size() >= 4 && agrees_with_zstd_magic(start); }

}  // namespace lzend::detail
