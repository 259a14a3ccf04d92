#pragma once

#include <lzend/writer.hpp>

#include <algorithm>

namespace lzend::detail {

inline void count_phrase(phrase_tally& tally, std::uint64_t length) {
  ++tally.phrases;
  tally.longest_phrase = std::max(tally.longest_phrase, length);
}

/// A `writer` that counts what it is given.
struct tallying_writer final : phrase_handler {
  tallying_writer(byte_callback output, const writer_options& options)
      : target(std::move(output), options) {}

  void on_phrase(const phrase& next) override {
    count_phrase(tally, next.length);
    target.on_phrase(next);
  }
  void on_text(std::string_view text) override { target.on_text(text); }
  void on_frame_break() override {
    ++tally.frame_breaks;
    target.on_frame_break();
  }
  void on_parsing_begin(parsing kind, std::uint64_t limit) override {
    target.on_parsing_begin(kind, limit);
  }
  void on_parsing_end() override { target.on_parsing_end(); }

  writer target;
  phrase_tally tally;
};

}  // namespace lzend::detail
