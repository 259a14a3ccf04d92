#pragma once

#include <lzend/codec.hpp>

#include <memory>

#include "codec/kept_frame.hpp"
#include "format/phrase_stream.hpp"

namespace lzend::detail {

/// What the decoders of a file's archives share.
struct decoding {
  decoder_options options;  // With `memory` resolved.
  byte_gatherer bytes;
  phrase_tally tally;
  bool may_spool = true;
  base_list bases = {};
  kept_frame frame = {};

  /// Comes before a frame's first phrase.
  void begin_frame() {
    if (tally.phrases == 0) return;
    ++tally.frame_breaks;
    if (options.handler != nullptr) options.handler->on_frame_break();
  }
};

/// Text is made in pieces that are still in cache when they are hashed.
inline constexpr u64 text_piece = 256 * kibibyte;

/// Each of these decodes one archive whose signature has passed. Its `process` is true at that
/// archive's end, and leaves the input that follows.
std::unique_ptr<codec> make_phrase_decoder(decoding& shared,
                                           std::unique_ptr<phrase_stream> phrases);

std::unique_ptr<codec> make_packed_decoder(decoding& shared);

}  // namespace lzend::detail
