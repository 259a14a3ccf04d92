// What differs between the source formats: their magic, and the library that decodes them.
#pragma once

#include <lzend/error.hpp>
#include <lzend/sources.hpp>

#include <algorithm>

#include "base/bits.hpp"

namespace lzend::detail {

/// A fault that a C library reports. The caller adds the format's name and the offset.
struct source_fault {
  errc cause;
  std::string problem;
};

/// What a decoder may ask of its caller.
class source_host {
 public:
  virtual ~source_host() = default;
  /// Throws if the decoder may not have this much in all.
  virtual void reserve(std::uint64_t bytes) = 0;
  virtual void warn(const std::string& problem) = 0;
  /// How many pieces may be decoded at once, and in how much memory just now.
  [[nodiscard]] virtual u64 threads() const = 0;
  virtual u64 spare_memory() = 0;
};

/// What the bytes of a stream tell of it before it is decoded.
struct stream_size {
  bool is_known = false;
  /// It is 0 as long as the stream is not all there.
  u64 coded = 0;
  /// `no_limit` if it does not say.
  u64 most_text = 0;
  u64 window = 0;
};

/// Decodes the streams of a compressed file, one after another. A stream is what starts with the
/// format's magic: gzip and lzip call it a member, and zstd a frame.
class compressed_stream_decoder {
 public:
  virtual ~compressed_stream_decoder() = default;

  /// Whether a stream may start with these bytes, which may be fewer than its magic.
  [[nodiscard]] virtual bool may_start(std::string_view start) const = 0;
  /// Whether the format's own command lets other bytes follow the last stream.
  [[nodiscard]] virtual bool allows_trailing_bytes() const { return true; }
  /// Whether `decode` keeps positions in input that it has not taken yet. It is then never offered
  /// input that ends before earlier input did.
  [[nodiscard]] virtual bool looks_ahead() const { return false; }

  /// `start` is the stream's first `detection_bytes` bytes, unless the input is shorter.
  virtual void begin(std::string_view start) = 0;
  /// `bytes` start with a stream, and have `detection_bytes` of it unless the input is shorter.
  [[nodiscard]] virtual stream_size size_of(std::string_view /*bytes*/) const { return {}; }
  /// What to say if the stream that began last is the last of all.
  [[nodiscard]] virtual const char* warning_at_end() const { return nullptr; }
  /// As `codec::process`, but it may return early, and true means that the stream is complete. If
  /// it takes and gives nothing, it is called again with the same input and more. It reserves
  /// memory only while the output has room, so that this comes at the same place with any number of
  /// threads.
  virtual bool decode(std::string_view& input, char*& output, char* output_end, bool last) = 0;
};

/// Whether the shorter of the two is a prefix of the other.
inline bool agrees_with(std::string_view start, std::string_view magic) {
  return magic.starts_with(start.substr(0, magic.size()));
}

/// Points a zlib-style stream at the buffers, calls `code`, and moves the buffers on.
template <class Stream, class Code>
auto step_stream(Stream& stream, std::string_view& input, char*& output, char* output_end,
                 Code code) {
  // Their counts have 32 bits, and ISA-L adds to them.
  constexpr int most = 1 << 30;
  const auto offered = static_cast<unsigned>(std::min<std::size_t>(input.size(), most));
  const auto room = static_cast<unsigned>(std::min<std::ptrdiff_t>(output_end - output, most));
  // Some of the libraries lack `const`, but none writes to its input.
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<char*>(input.data()));
  stream.avail_in = offered;
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(output);
  stream.avail_out = room;
  const auto result = code();
  input.remove_prefix(offered - stream.avail_in);
  output += room - stream.avail_out;
  return result;
}

std::unique_ptr<compressed_stream_decoder> make_gzip_decoder();
std::unique_ptr<compressed_stream_decoder> make_bzip2_decoder(source_host& host);
/// `start` is that of the file, which tells .xz, .lzma and .lz apart.
std::unique_ptr<compressed_stream_decoder> make_xz_decoder(source_host& host,
                                                           std::string_view start);
std::unique_ptr<compressed_stream_decoder> make_zstd_decoder(source_host& host);

/// For .xz alone.
std::unique_ptr<compressed_stream_decoder> make_xz_block_decoder(source_host& host);

bool is_gzip(std::string_view start);
bool is_bzip2(std::string_view start);
bool is_xz(std::string_view start);
bool is_zstd(std::string_view start);

/// The .lzma format has no magic, so other data can pass for it. That is likely if the header is
/// not the one that encoders write by default. Then only decoding the first bytes tells.
bool is_legacy_lzma(std::string_view start);
bool is_doubtful_lzma(std::string_view start);
inline constexpr std::size_t lzma_trial_bytes = 4096;
/// `bytes` are that many or more, unless the input is shorter.
bool decodes_as_lzma(std::string_view bytes);

}  // namespace lzend::detail
