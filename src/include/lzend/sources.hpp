// Decoders for the formats that input arrives in. This header is free of Boost.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include <lzend/codec.hpp>
#include <lzend/export.hpp>

namespace lzend {

enum class compression {
  none,
  gzip,
  bzip2,
  xz,  ///< Also the legacy .lzma, and lzip's .lz where liblzma reads it.
  zstd,
  automatic,  ///< Whatever `detect_compression` says.
};

/// `detect_compression` looks at no more bytes than this.
inline constexpr std::size_t detection_bytes = 18;

/// The format that data with this start has, by its magic bytes. It may be `none`.
LZEND_API compression detect_compression(std::string_view start);

/// The name of a compressed format that data with this start has, and that no decoder here reads,
/// such as "zip". Null if there is none.
LZEND_API const char* unread_format(std::string_view start) noexcept;

/// "gzip", "bzip2", "xz", "zstd", "auto" or "none".
LZEND_API const char* name_of(compression format) noexcept;

/// What a compressed file is called once it is decompressed: "a.tar" for "a.tar.gz" and "a.tgz".
LZEND_API std::string without_compression_suffix(const std::string& path);

/// The tag sets it apart from the shorter struct of version 2.0, which the library still takes.
struct [[gnu::abi_tag("v2_1")]] source_options {
  /// Bytes that the format's window may take; 0 is `default_memory_budget()`.
  std::uint64_t memory = 0;
  /// Called before the decoder takes more memory, with its new total. It may throw to refuse.
  std::function<void(std::uint64_t)> on_memory = nullptr;
  /// Told of what the format's own command warns of: above all, other bytes after the data.
  std::function<void(const std::string&)> on_warning = nullptr;
  /// How many pieces are decoded at once, where the data has pieces: the blocks of bzip2, xz and
  /// BGZF, and the frames of zstd. 0 is one for each core, and 1 starts no thread. The text, the
  /// errors and the calls of the callbacks do not depend on it.
  unsigned threads = 1;
  /// If set, it says how much those pieces may take just now. Otherwise they get what the window
  /// leaves of `memory`.
  std::function<std::uint64_t()> spare_memory = nullptr;
};

LZEND_API std::unique_ptr<codec> make_source_decoder(compression format,
                                                     const source_options& options = {});

}  // namespace lzend
