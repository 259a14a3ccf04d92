#pragma once

#include <lzend/builder.hpp>
#include <lzend/sources.hpp>

#include "base/byte_buffer.hpp"

namespace lzend::detail {

/// Decompresses sources, one after the other, into a builder.
class source_feed {
 public:
  /// `reading.on_memory` is called once the target has had all the text so far.
  source_feed(archive_builder& target, source_options reading);
  source_feed(const source_feed&) = delete;
  source_feed& operator=(const source_feed&) = delete;

  /// Takes the next bytes of a source, and returns how much text they have given. A fault of the
  /// source has `subject` before its message.
  u64 write(compression format, std::string_view bytes, bool last, const std::string& subject);

 private:
  void pass_on();

  archive_builder& target_;
  source_options reading_;
  std::unique_ptr<codec> decoder_;
  byte_buffer text_;
  char* passed_ = nullptr;  // From here to `end_`, the target has yet to get the text.
  char* end_ = nullptr;
};

}  // namespace lzend::detail
