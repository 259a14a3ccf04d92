#pragma once

#include <lzend/error.hpp>

#include <memory>
#include <string>

#include "format/ending.hpp"
#include "format/phrase_frame.hpp"

namespace lzend::detail {

/// Writes checked phrases in one format. It appends to a buffer, which its owner empties.
class phrase_writer {
 public:
  virtual ~phrase_writer() = default;

  /// Comes once, before the rest.
  virtual void begin(parsing /*kind*/, u64 /*limit*/) {}
  virtual void put(const frame_phrase& next) = 0;
  /// Comes after the last phrase of each frame that has any.
  virtual void end_frame(u64 /*text_hash*/) {}
  virtual void finish(const member_list& /*members*/) {}
};

}  // namespace lzend::detail
