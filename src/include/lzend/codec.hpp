#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include <lzend/export.hpp>
#include <lzend/parser.hpp>
#include <lzend/phrase.hpp>

namespace lzend {

/// Turns one stream of bytes into another, a buffer at a time, as zlib's `inflate` does.
class LZEND_API codec {
 public:
  virtual ~codec() = default;

  /// Takes bytes off the front of `input`, and writes from `output` on, moving it towards
  /// `output_end`. It returns when the input is used up or the output is full. `last` says that no
  /// more input will follow. The result is true once the stream is complete and all of it written.
  ///
  /// What was written before an exception is right. After one, the codec must not be used.
  virtual bool process(std::string_view& input, char*& output, char* output_end, bool last) = 0;

  /// Processes all of `input`, and passes on the output.
  void pump(std::string_view input, bool last, const byte_callback& output);
};

struct decoder_options {
  /// Bytes that the phrases of one frame may take; 0 is `default_memory_budget()`.
  std::uint64_t memory = 0;
  /// If set, it receives the phrases and the text too.
  phrase_handler* handler = nullptr;
};

/// Bytes in, an archive out.
LZEND_API std::unique_ptr<codec> make_encoder(const parser_options& options = {});

/// Concatenated archives, or one file of the Toolkit, in; their text out. No byte comes out before
/// the checksums of the phrases that it rests on have held.
LZEND_API std::unique_ptr<codec> make_decoder(const decoder_options& options = {});

}  // namespace lzend
