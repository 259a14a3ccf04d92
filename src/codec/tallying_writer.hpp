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
    // Say that a longer copy than the limit allows was there. Some earlier phrase then spans the
    // limit within it, the phrase that was taken ends in that one, and the next gets beyond it.
    may_be_cut = may_be_cut || (last_came_close_ && next.length > limit_ - last_length_);
    last_came_close_ = tally.longest_phrase > limit_ - next.length;
    last_length_ = next.length;
    count_phrase(tally, next.length);
    target.on_phrase(next);
  }
  void on_text(std::string_view text) override { target.on_text(text); }
  void on_frame_break() override {
    ++tally.frame_breaks;
    target.on_frame_break();
  }
  void on_parsing_begin(parsing kind, std::uint64_t given) override {
    limit_ = kind == parsing::greedy ? given : no_limit;
    target.on_parsing_begin(kind, given);
  }
  void on_parsing_end() override { target.on_parsing_end(); }

  writer target;
  phrase_tally tally;
  /// If this is false, a greedy parsing would be the same with no limit.
  bool may_be_cut = false;

 private:
  std::uint64_t limit_ = no_limit;
  std::uint64_t last_length_ = 0;
  bool last_came_close_ = false;
};

}  // namespace lzend::detail
