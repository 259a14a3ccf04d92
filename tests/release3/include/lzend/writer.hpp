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

struct writer_options {
  lzend::format format = lzend::format::lzend;
  /// Bytes in an integer of the Toolkit's format, from 4 to 8.
  unsigned int_size = 5;
  /// Recorded in the archive, unless the parser's is lower. No phrase may be longer.
  std::uint64_t limit = default_limit;
  /// What the caller claims for phrases that it passes in itself. A parser's word overrides it.
  lzend::parsing parsing = lzend::parsing::unknown;
};

/// The options that describe what a parser with `options` hands out.
inline writer_options writer_options_for(const parser_options& options) {
  writer_options result;
  result.limit = options.limit;
  result.parsing = options.fast ? parsing::fast : parsing::greedy;
  if (options.level != 0) result.parsing = parsing::packed;
  return result;
}

/// Writes a parsing in one of the formats, in one pass. Give it to a parser as its handler. It
/// stores each phrase on its own, so for a small archive at a level use an `archive_builder`.
///
/// Phrases that come from elsewhere are kept in memory and checked. Their text is optional; if it
/// is given, they must spell it. What could not be read back throws `errc::bad_argument`.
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
  /// A parser's second stream starts a new frame.
  void on_parsing_begin(lzend::parsing kind, std::uint64_t limit) override;
  void on_parsing_end() override;

  /// Names the next `size` bytes of the text. It may come at any time before `finish`. If there are
  /// members, their sizes must add up to the whole text. Only `format::lzend` keeps them.
  void add_member(std::string_view name, std::uint64_t size);

  void finish();

 private:
  class state;
  std::unique_ptr<state> state_;
};

}  // namespace lzend
