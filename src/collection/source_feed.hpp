#pragma once

#include <lzend/builder.hpp>
#include <lzend/sources.hpp>

#include "base/byte_buffer.hpp"

namespace lzend::detail {

/// Decompresses sources, one after the other, into a builder whose budget it shares.
class source_feed {
 public:
  /// `options` are the builder's, with the budget filled in.
  source_feed(archive_builder& target, const parser_options& options, warning_callback warn);
  source_feed(const source_feed&) = delete;
  source_feed& operator=(const source_feed&) = delete;

  /// Takes the next bytes of a source, and returns how much text they have given.
  u64 write(compression format, std::string_view bytes, bool last);

 private:
  void pass_on();

  archive_builder& target_;
  source_options reading_;
  std::unique_ptr<codec> decoder_;
  u64 widest_window_ = 0;
  byte_buffer text_;
  char* passed_ = nullptr;  // From here to `end_`, the target has yet to get the text.
  char* end_ = nullptr;
};

}  // namespace lzend::detail
