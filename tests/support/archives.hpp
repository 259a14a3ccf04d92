// Making archives, and reading them back.
#pragma once

#include <lzend/lzend.hpp>

#include <optional>

#include "support/parsing.hpp"

namespace lzend::testing {

inline byte_callback append_to(std::string& out) {
  return [&out](std::string_view bytes) { out += bytes; };
}

inline std::string run_codec(codec& coder, std::string_view input, std::size_t piece = 1 << 20) {
  std::string out;
  for (; input.size() > piece; input.remove_prefix(piece)) {
    coder.pump(input.substr(0, piece), false, append_to(out));
  }
  coder.pump(input, true, append_to(out));
  return out;
}

inline std::string encode(std::string_view text, const parser_options& options = {}) {
  return run_codec(*make_encoder(options), text);
}

inline std::string decode(std::string_view bytes, std::size_t piece = 1 << 20) {
  return run_codec(*make_decoder(), bytes, piece);
}

/// Each text becomes a frame, and a member called "part0", "part1" and so on.
inline std::string archive_of_frames(const std::vector<std::string>& texts,
                                     const writer_options& options = {}) {
  std::string out;
  writer target(append_to(out), options);
  std::uint64_t before = 0;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (i != 0) target.on_frame_break();
    const recording frame = parse(texts[i], {});
    for (phrase next : frame.phrases) {
      if (next.length > 1) next.source += before;
      target.on_phrase(next);
    }
    before += frame.phrases.size();
    target.on_text(texts[i]);
    target.add_member("part" + std::to_string(i), texts[i].size());
  }
  target.finish();
  return out;
}

/// The cause of the `lzend::error` that `work` throws, if it throws one.
template <class Work>
std::optional<errc> cause_of(Work work) {
  try {
    work();
  } catch (const error& problem) {
    return problem.cause();
  }
  return std::nullopt;
}

}  // namespace lzend::testing
