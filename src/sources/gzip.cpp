#include "sources/inflater.hpp"

namespace lzend::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view gzip_magic = "\x1F\x8B";
/// The empty block with which a BGZF file ends has this size.
constexpr u64 bgzf_end_size = 28;

/// A BGZF block is a gzip member whose one extra field is its size, less 1. It is 0 for others.
u64 bgzf_size(std::string_view start) {
  if (start.size() < detection_bytes || !start.starts_with("\x1F\x8B\x08\x04") ||
      start.substr(10, 6) != "\x06\0BC\x02\0"sv) {
    return 0;
  }
  return 1 + static_cast<u8>(start[16]) + 256 * u64{static_cast<u8>(start[17])};
}

}  // namespace

bool zlib_stream::step(std::string_view& input, char*& output, char* output_end, int flush) {
  const int result =
      step_stream(state, input, output, output_end, [&] { return inflate(&state, flush); });
  if (result == Z_MEM_ERROR) throw std::bad_alloc();
  if (result != Z_OK && result != Z_BUF_ERROR && result != Z_STREAM_END) {
    const std::string problem = state.msg != nullptr ? state.msg : "invalid data";
    throw source_fault{errc::damaged,
                       problem == "incorrect data check" ? "wrong CRC checksum" : problem};
  }
  return result == Z_STREAM_END;
}

bool gzip_decoder::may_start(std::string_view start) const {
  return agrees_with(start, gzip_magic);
}

void gzip_decoder::begin(std::string_view start) {
  inflateReset(&member_.state);
  lacks_end_block_ = bgzf_size(start) > bgzf_end_size;
}

stream_size gzip_decoder::size_of(std::string_view bytes) const {
  constexpr u64 largest_text = 64 * kibibyte;
  const u64 size = bgzf_size(bytes);
  return {
      .is_known = size != 0, .coded = size <= bytes.size() ? size : 0, .most_text = largest_text};
}

const char* gzip_decoder::warning_at_end() const {
  return lacks_end_block_ ? "the BGZF data lacks its end block, and may be truncated" : nullptr;
}

bool gzip_decoder::decode(std::string_view& input, char*& output, char* output_end, bool /*last*/) {
  return member_.step(input, output, output_end, Z_NO_FLUSH);
}

std::unique_ptr<compressed_stream_decoder> make_gzip_decoder() {
  std::unique_ptr<compressed_stream_decoder> quick = make_isal_decoder();
  return quick ? std::move(quick) : std::make_unique<gzip_decoder>();
}

bool is_gzip(std::string_view start) {
  return start.starts_with(gzip_magic) && start.size() > gzip_magic.size() &&
         start[2] == Z_DEFLATED;
}

}  // namespace lzend::detail
