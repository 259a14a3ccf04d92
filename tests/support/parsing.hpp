// Running a parser, and looking at what it hands out.
#pragma once

#include <lzend/lzend.hpp>

#include "parse/engine.hpp"
#include "support/texts.hpp"

namespace lzend::testing {

struct recording : phrase_handler {
  void on_phrase(const phrase& next) override { phrases.push_back(next); }
  void on_text(std::string_view piece) override { text += piece; }
  void on_frame_break() override { breaks.emplace_back(phrases.size(), text.size()); }

  [[nodiscard]] lengths phrase_lengths() const {
    lengths result;
    for (const phrase& next : phrases) result.push_back(next.length);
    return result;
  }

  std::vector<phrase> phrases;
  std::string text;
  /// The phrases and the bytes before each frame break.
  std::vector<std::pair<std::size_t, std::size_t>> breaks;
  detail::engine_events events;
};

/// The plainest decoder there is. It throws if a phrase is impossible.
inline std::string expand(const std::vector<phrase>& phrases) {
  std::string text;
  std::vector<std::size_t> ends;
  for (const phrase& next : phrases) {
    const std::size_t copy = next.length - 1;
    if (copy != 0) text += text.substr(ends.at(next.source) - copy, copy);
    text += static_cast<char>(next.byte);
    ends.push_back(text.size());
  }
  return text;
}

/// Feeds the text in pieces of 1 to `largest_piece` bytes; 0 feeds it whole.
inline recording parse(std::string_view text, const parser_options& options,
                       const detail::engine_tuning& tuning = {}, std::size_t largest_piece = 0) {
  recording result;
  const auto engine = detail::make_engine(result, options, tuning);
  std::mt19937_64 random(largest_piece);
  while (!text.empty()) {
    const std::string_view piece =
        largest_piece == 0 ? text : text.substr(0, 1 + random() % largest_piece);
    engine->feed(piece);
    text.remove_prefix(piece.size());
  }
  engine->finish();
  result.events = engine->events();
  return result;
}

inline parser_options options_for(engine which, std::uint64_t limit = default_limit) {
  parser_options options;
  options.engine = which;
  options.limit = limit;
  return options;
}

/// So small that inputs of a few hundred bytes reach every step of both engines.
inline detail::engine_tuning tiny_tuning(std::uint64_t tau = 2) {
  detail::engine_tuning tuning;
  tuning.tau = tau;
  tuning.first_lookahead = 64;
  tuning.first_phase = 1;
  return tuning;
}

}  // namespace lzend::testing
