#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include <lzend/builder.hpp>
#include <lzend/export.hpp>
#include <lzend/extra_options.hpp>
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
  /// What was written before an exception is right. After one, the library's codecs throw it again.
  /// Input after the end of the stream is `errc::bad_argument`.
  virtual bool process(std::string_view& input, char*& output, char* output_end, bool last) = 0;

  /// Processes all of `input`, and passes on the output.
  void pump(std::string_view input, bool last, const byte_callback& output);
};

struct decoder_options {
  /// Bytes that the decoder may hold; 0 is `default_memory_budget()`. A packed frame that does not
  /// fit goes through a spool, unless there is a handler. Any other is refused.
  std::uint64_t memory = 0;
  /// If set, it receives the phrases and the text too.
  phrase_handler* handler = nullptr;
  /// How many blocks of a packed archive are decoded at once; 0 is one for each core.
  unsigned threads = 0;
  /// Stops after the first archive, and ignores whatever follows it.
  bool single_archive = false;
  /// If set, it hears now and then how far decoding has come. It costs far less than a handler.
  std::function<void(const phrase_tally&)> on_tally = nullptr;
};

/// Bytes in, an archive out: an `archive_builder` as a codec.
class LZEND_API archive_encoder final : public codec {
 public:
  explicit archive_encoder(const parser_options& options = {});
  /// It holds output back, so it takes no output file from `extra`.
  archive_encoder(const parser_options& options, const extra_options& extra);

  bool process(std::string_view& input, char*& output, char* output_end, bool last) override;

  /// As for `archive_builder`. It must come before the end of the input.
  void add_member(std::string_view name, std::uint64_t size) { builder_.add_member(name, size); }

 private:
  std::string waiting_;
  std::size_t sent_ = 0;
  archive_builder builder_;
  bool finished_ = false;
};

/// An `archive_encoder`.
LZEND_API std::unique_ptr<codec> make_encoder(const parser_options& options = {});

/// Concatenated archives, or one file of the Toolkit, in; their text out. No byte comes out before
/// the checksums of the phrases that it rests on have held.
LZEND_API std::unique_ptr<codec> make_decoder(const decoder_options& options = {});
LZEND_API std::unique_ptr<codec> make_decoder_with(const decoder_options& options,
                                                   const extra_options& extra);

/// `may_be_archive` looks at no more bytes than this.
inline constexpr std::size_t archive_detection_bytes = 8;

/// Whether data with this start is for `make_decoder`. A magic that is cut short, or wrong in one
/// byte, counts too: that is damage, not other data.
LZEND_API bool may_be_archive(std::string_view start);

}  // namespace lzend
