#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include <lzend/export.hpp>
#include <lzend/parser.hpp>
#include <lzend/phrase.hpp>

namespace lzend {

enum class format {
  lzend,    ///< The archive of lzend(5).
  toolkit,  ///< The LZ-End Toolkit's: one frame, no members, no checksums.
  tsv,      ///< A line of text for each phrase: one frame, and only written.
};

/// How the phrases were chosen. Decoding does not depend on it.
enum class parsing {
  greedy,   ///< The LZ-End parsing of each frame, under the limit.
  fast,     ///< Valid phrases that may be shorter than the greedy ones.
  unknown,  ///< Taken from a file that does not say.
};

struct writer_options {
  lzend::format format = lzend::format::lzend;
  /// Bytes in an integer of the Toolkit's format, from 4 to 8.
  unsigned int_size = 5;
  /// Recorded in the archive. No phrase may be longer.
  std::uint64_t limit = default_limit;
  /// Recorded in the archive.
  lzend::parsing parsing = lzend::parsing::greedy;
};

/// The options that describe what a parser with `options` hands out.
inline writer_options writer_options_for(const parser_options& options) {
  writer_options result;
  result.limit = options.limit;
  result.parsing = options.fast ? parsing::fast : parsing::greedy;
  return result;
}

/// Writes a parsing in one of the formats, in one pass. Give it to a parser as its handler.
///
/// An archive is complete only after `finish`; the destructor writes nothing. After an exception,
/// every later call throws that exception again.
class LZEND_API writer final : public phrase_handler {
 public:
  explicit writer(byte_callback output, const writer_options& options = {});
  ~writer() override;

  void on_phrase(const phrase& next) override;
  void on_text(std::string_view text) override;
  /// Throws `errc::does_not_fit` if the format holds one frame only.
  void on_frame_break() override;

  /// Names the next `size` bytes of the text. It may come at any time before `finish`. If there are
  /// members, their sizes must add up to the whole text. Only `format::lzend` keeps them.
  void add_member(std::string_view name, std::uint64_t size);

  void finish();

 private:
  class state;
  std::unique_ptr<state> state_;
};

}  // namespace lzend
