#include "format/coded_stream.hpp"

#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <new>

#include "base/heap.hpp"
#include "base/lzma_steps.hpp"
#include "base/padding.hpp"

namespace lzend::detail {
namespace {

/// No coder's frame is much shorter.
constexpr u64 smallest_coded = 12;
/// A slow coder gets this much between two checks for a stop.
constexpr u64 coding_step = 16 * kibibyte;
/// From this level of Zstandard on, a block takes too long to be coded in one call. In steps, it is
/// copied once more, which the bounds on the tables of those levels leave room for.
constexpr int least_slow_effort = 11;

void* allocate_for_lzma(void* /*opaque*/, std::size_t count, std::size_t size) {
  return huge_malloc(count * size);
}
constexpr lzma_allocator lzma_memory{allocate_for_lzma, nullptr, nullptr};

/// The filter chain for one stream. Its dictionary is the whole stream.
class lzma_chain {
 public:
  explicit lzma_chain(u64 size, const coding& how = {}) {
    lzma_lzma_preset(&options_,
                     static_cast<u32>(how.effort) | (how.extreme ? LZMA_PRESET_EXTREME : 0));
    options_.dict_size = static_cast<u32>(std::max<u64>(size, LZMA_DICT_SIZE_MIN));
    options_.pb = 0;  // Copies have been cut out, so a position says nothing about a byte.
    if (how.numbers) options_.lc = 0;
  }
  lzma_chain(const lzma_chain&) = delete;
  lzma_chain& operator=(const lzma_chain&) = delete;

  [[nodiscard]] const lzma_filter* filters() const { return filters_.data(); }

 private:
  lzma_options_lzma options_{};
  std::array<lzma_filter, 2> filters_{
      {{LZMA_FILTER_LZMA2, &options_}, {LZMA_VLI_UNKNOWN, nullptr}}};
};

// These give 0 if the result does not fit.
u64 code_lzma(std::string_view bytes, std::span<char> out, const coding& how) {
  coding fitted = how;
  // The usual search is content with a match of 64 bytes, which any run of a filler gives it.
  fitted.extreme = how.extreme || (!how.numbers && is_padded(bytes));
  lzma_stream state{};
  const lzma_ender ender(&state, lzma_end);
  state.allocator = &lzma_memory;
  state.next_in = as_bytes(bytes.data());
  state.next_out = as_bytes(out.data());
  state.avail_out = out.size();
  lzma_ret result = lzma_raw_encoder(&state, lzma_chain(bytes.size(), fitted).filters());
  while (result == LZMA_OK && state.avail_out != 0) {
    check_stop();
    const u64 rest = bytes.size() - state.total_in;
    state.avail_in = std::min(rest, coding_step);
    result = lzma_code(&state, rest <= coding_step ? LZMA_FINISH : LZMA_RUN);
  }
  if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
  return result == LZMA_STREAM_END ? state.total_out : 0;
}

u64 checked_zstd_size(u64 result) {
  if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) throw std::bad_alloc();
  return ZSTD_isError(result) != 0 ? 0 : result;
}

u64 code_zstd_in_steps(ZSTD_CCtx* context, std::string_view bytes, std::span<char> out) {
  ZSTD_CCtx_setPledgedSrcSize(context, bytes.size());
  ZSTD_inBuffer input{bytes.data(), 0, 0};
  ZSTD_outBuffer output{out.data(), out.size(), 0};
  while (output.pos < output.size) {
    check_stop();
    input.size = std::min(input.pos + coding_step, bytes.size());
    const bool is_last = input.size == bytes.size();
    const u64 left =
        ZSTD_compressStream2(context, &output, &input, is_last ? ZSTD_e_end : ZSTD_e_continue);
    if (ZSTD_isError(left) != 0) return checked_zstd_size(left);
    if (is_last && left == 0) return output.pos;
  }
  return 0;
}

bool decode_lzma(std::string_view coded, std::span<char> out, u64 wanted) {
  lzma_stream state{};
  const lzma_ender ender(&state, lzma_end);
  state.allocator = &lzma_memory;
  lzma_ret result = lzma_raw_decoder(&state, lzma_chain(out.size()).filters());
  if (result == LZMA_OK) result = decode_in_steps(state, coded, out.first(wanted));
  if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
  return state.total_out == wanted &&
         (wanted < out.size() ? result == LZMA_OK
                              : result == LZMA_STREAM_END && state.avail_in == 0);
}

/// Lets the library stream straight into the output: a window of its own would cost more than
/// stopping early saves. The parameter is experimental, so only known versions get it.
bool stream_in_place(ZSTD_DCtx* context) {
  constexpr unsigned first_known = 10504;
  constexpr unsigned last_known = 10599;
  constexpr ZSTD_dParameter stable_out_buffer = ZSTD_d_experimentalParam2;
  ZSTD_DCtx_reset(context, ZSTD_reset_session_only);
  return ZSTD_versionNumber() >= first_known && ZSTD_versionNumber() <= last_known &&
         ZSTD_isError(ZSTD_DCtx_setParameter(context, stable_out_buffer, 1)) == 0;
}

bool decode_zstd_start(ZSTD_DCtx* context, std::string_view coded, std::span<char> out,
                       u64 wanted) {
  constexpr u64 piece = 32 * kibibyte;
  ZSTD_inBuffer input{coded.data(), 0, 0};
  ZSTD_outBuffer output{out.data(), out.size(), 0};
  while (output.pos < wanted && input.size < coded.size()) {
    input.size = std::min(input.size + piece, coded.size());
    if (ZSTD_isError(ZSTD_decompressStream(context, &output, &input)) != 0) return false;
  }
  return output.pos >= wanted;
}

}  // namespace

u64 coding::memory(u64 size) const {
  if (coder == method::lzma2) return lzma_raw_encoder_memusage(lzma_chain(size, *this).filters());
  // Zstandard cuts its tables down to the input, and has no stable call that tells their size.
  const u64 tables = effort <= 4 ? 2 : effort <= 8 ? 8 : effort <= 11 ? 32 : 96;
  return std::min(tables * mebibyte, 20 * std::bit_ceil(size)) + 2 * mebibyte;
}

void stream_coder::release::operator()(ZSTD_CCtx_s* context) const { ZSTD_freeCCtx(context); }

u64 stream_coder::code_zstd(std::string_view bytes, std::span<char> out, int effort) {
  constexpr u64 narrowest_window = kibibyte;
  if (!zstd_) zstd_.reset(ZSTD_createCCtx());
  if (!zstd_) throw std::bad_alloc();
  const u64 window = std::bit_ceil(std::max<u64>(bytes.size(), narrowest_window));
  ZSTD_CCtx_reset(zstd_.get(), ZSTD_reset_session_only);
  ZSTD_CCtx_setParameter(zstd_.get(), ZSTD_c_compressionLevel, effort);
  ZSTD_CCtx_setParameter(zstd_.get(), ZSTD_c_windowLog, static_cast<int>(floor_log2(window)));
  if (effort >= least_slow_effort && bytes.size() > ZSTD_BLOCKSIZE_MAX)
    return code_zstd_in_steps(zstd_.get(), bytes, out);
  return checked_zstd_size(
      ZSTD_compress2(zstd_.get(), out.data(), out.size(), bytes.data(), bytes.size()));
}

void stream_coder::put(std::string& out, std::string_view bytes, const coding& how) {
  check_stop();
  put_number(out, bytes.size());
  if (bytes.empty()) return;
  const u64 start = out.size();
  u64 size = 0;
  if (bytes.size() > smallest_coded && how.coder != method::stored) {
    out.resize(start + bytes.size());
    const std::span<char> room(&out[start], bytes.size());
    size = how.coder == method::lzma2 ? code_lzma(bytes, room, how)
                                      : code_zstd(bytes, room, how.effort);
  }
  std::string head(1, static_cast<char>(how.coder));
  put_number(head, size);
  if (size != 0 && head.size() + size <= bytes.size()) {
    out.resize(start + size);
    out.insert(start, head);
  } else {
    out.resize(start);
    out += static_cast<char>(method::stored);
    out += bytes;
  }
}

coded_stream coded_stream::read(field_reader& fields, u64 least, u64 most) {
  coded_stream stream;
  stream.offset = fields.offset();
  stream.size = fields.number(least, most);
  if (stream.size == 0) return stream;
  stream.coder = static_cast<method>(fields.choice("coder", static_cast<u64>(method::lzma2) + 1));
  stream.coded = fields.bytes(stream.coder == method::stored ? stream.size : fields.number());
  return stream;
}

void stream_decoder::release::operator()(ZSTD_DCtx_s* context) const { ZSTD_freeDCtx(context); }

// The library would also take several frames, and older formats that need more memory.
bool stream_decoder::decode_zstd(std::string_view coded, std::span<char> out, u64 wanted) {
  if (coded.size() < sizeof(u32) || get_fixed(coded.substr(0, sizeof(u32))) != ZSTD_MAGICNUMBER ||
      ZSTD_findFrameCompressedSize(coded.data(), coded.size()) != coded.size()) {
    return false;
  }
  if (!zstd_) zstd_.reset(ZSTD_createDCtx());
  if (!zstd_) throw std::bad_alloc();
  if (wanted < out.size() && stream_in_place(zstd_.get()) &&
      decode_zstd_start(zstd_.get(), coded, out, wanted)) {
    return true;
  }
  return ZSTD_decompressDCtx(zstd_.get(), out.data(), out.size(), coded.data(), coded.size()) ==
         out.size();
}

void stream_decoder::decode(const coded_stream& stream, std::span<char> out, u64 wanted) {
  check_stop();
  if (stream.coder == method::stored) {
    stream.coded.copy(out.data(), wanted);
  } else if (!(stream.coder == method::zstd ? decode_zstd(stream.coded, out, wanted)
                                            : decode_lzma(stream.coded, out, wanted))) {
    throw_damaged("a stream does not decode, in the block", stream.offset);
  }
}

std::string stream_decoder::decode(const coded_stream& stream) {
  std::string bytes(stream.size, '\0');
  decode(stream, bytes, stream.size);
  return bytes;
}

}  // namespace lzend::detail
