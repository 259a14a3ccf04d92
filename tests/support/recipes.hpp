// Recipes, with no archive around them.
#pragma once

#include "originals/gzip_cutter.hpp"
#include "originals/recipe.hpp"

namespace lzend::testing {

struct kept_stretch {
  /// With `history` bytes from before it.
  std::string text;
  std::size_t history;
  std::string recipe;

  [[nodiscard]] bool is_raw() const {
    detail::field_reader fields(recipe, 0);
    return detail::deflate::recipe_head::read(fields).method == detail::deflate::recipe_method::raw;
  }

  [[nodiscard]] std::string rebuild() const {
    using namespace detail::deflate;
    detail::field_reader fields(recipe, 0);
    const recipe_head head = recipe_head::read(fields);
    const detail::field_reader body(fields.bytes(head.body), 0);
    if (is_raw()) return std::string(detail::field_reader(body).bytes(head.body));
    detail::deflate::stretch own;
    own.history = recipe_decoder::history_of(body);
    fields.require(own.history <= history && head.text == text.size() - history, "other text");
    own.text = text.substr(history - own.history) + std::string(text_slack, '\0');
    recipe_decoder().decode(head, body, own);
    return own.bytes;
  }
};

/// The cutter gets the file in pieces of this size, and as often as `times` says.
inline std::vector<kept_stretch> recipes_of(
    std::string_view file, std::size_t piece, int times = 1,
    std::size_t unit = detail::deflate::gzip_cutter::smallest_unit) {
  using namespace detail::deflate;
  std::vector<kept_stretch> all;
  recipe_coder coder;
  gzip_cutter cutter(unit, [&](detail::deflate::stretch& next) {
    all.push_back({next.text.substr(0, next.text_end()), next.history, ""});
    coder.code(next, std::nullopt, all.back().recipe);
  });
  for (; times != 0; --times) {
    for (std::size_t at = 0; at < file.size(); at += piece) cutter.write(file.substr(at, piece));
    cutter.finish();
  }
  return all;
}

}  // namespace lzend::testing
