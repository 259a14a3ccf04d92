// A string of bytes inside a block: stored, or coded by Zstandard or LZMA2.
#pragma once

#include <memory>
#include <span>

#include "format/fields.hpp"

struct ZSTD_CCtx_s;
struct ZSTD_DCtx_s;

namespace lzend::detail {

enum class method : u8 { stored, zstd, lzma2 };

/// How a writer codes. A reader needs none of it.
struct coding {
  method coder = method::zstd;
  /// The coder's own level.
  int effort = 1;
  bool extreme = false;
  /// Whether the bytes are parts of numbers, so that one says little about the next.
  bool numbers = false;

  /// An upper bound on what the coder holds for a stream of this size.
  [[nodiscard]] u64 memory(u64 size) const;
};

/// Keeps its tables from one stream to the next.
class stream_coder {
 public:
  /// Appends a stream. It is stored if it does not shrink.
  void put(std::string& out, std::string_view bytes, const coding& how);

 private:
  struct release {
    void operator()(ZSTD_CCtx_s* context) const;
  };

  u64 code_zstd(std::string_view bytes, std::span<char> out, int effort);

  std::unique_ptr<ZSTD_CCtx_s, release> zstd_;
};

/// A stream whose fields have been read, and whose bytes have not been decoded.
struct coded_stream {
  u64 size = 0;
  method coder = method::stored;
  std::string_view coded;
  u64 offset = 0;

  /// Its size must be from `least` to `most`.
  static coded_stream read(field_reader& fields, u64 least, u64 most);
};

class stream_decoder {
 public:
  /// `out` has the stream's size, and at least its first `wanted` bytes are filled. LZMA2 takes as
  /// much memory again.
  void decode(const coded_stream& stream, std::span<char> out, u64 wanted);
  std::string decode(const coded_stream& stream);

 private:
  struct release {
    void operator()(ZSTD_DCtx_s* context) const;
  };

  bool decode_zstd(std::string_view coded, std::span<char> out, u64 wanted);

  std::unique_ptr<ZSTD_DCtx_s, release> zstd_;
};

}  // namespace lzend::detail
