#pragma once

#include <lzend/writer.hpp>

#include <memory>
#include <string>

#include "expand/phrase_store.hpp"

namespace lzend::detail {

/// One output format. It appends to a buffer, which `writer` empties; `writer` has also checked the
/// phrases.
class format_writer {
 public:
  virtual ~format_writer() = default;

  virtual void put(const frame_phrase& next) = 0;
  virtual void put_text(std::string_view /*text*/) {}
  virtual void add_member(std::string_view /*name*/, u64 /*size*/) {}
  /// By default it refuses.
  virtual void break_frame();
  virtual void finish() {}
};

std::unique_ptr<format_writer> make_archive_writer(std::string& out, const writer_options& options);
std::unique_ptr<format_writer> make_toolkit_writer(std::string& out, unsigned int_size);

}  // namespace lzend::detail
