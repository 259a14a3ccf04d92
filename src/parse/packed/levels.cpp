#include "parse/packed/levels.hpp"

#include <lzend/error.hpp>

#include <array>

namespace lzend::detail {
namespace {

struct level_row {
  level_settings plain;
  int extreme_effort;
};

constexpr std::array<level_row, highest_level> levels = {{
    {{false, 1, 2 * mebibyte, 128, false}, 2},
    {{false, 2, 2 * mebibyte, 192, false}, 3},
    {{false, 3, 2 * mebibyte, 256, false}, 5},
    {{false, 5, 2 * mebibyte, 256, false}, 7},
    {{false, 7, 2 * mebibyte, 384, false}, 9},
    {{false, 10, 4 * mebibyte, 512, false}, 15},
    {{false, 17, 8 * mebibyte, 1024, true}, 19},
    {{true, 6, 8 * mebibyte, 1024, true}, 6},
    {{true, 6, 64 * mebibyte, 1024, true}, 6},
}};

}  // namespace

level_settings settings_of(const parser_options& options) {
  const auto require = [](bool condition, const char* problem) {
    if (!condition) throw error(errc::bad_argument, problem);
  };
  require(options.level >= 1 && options.level <= highest_level, "a level is from 1 to 9");
  require(!options.fast && options.engine == engine::leap,
          "a level has an engine of its own, and no fast mode");
  require(options.limit != 0, "the limit must be at least 1");
  const level_row& row = levels.at(static_cast<std::size_t>(options.level - 1));
  level_settings result = row.plain;
  if (options.extreme) {
    result.effort = row.extreme_effort;
    result.thorough = result.extreme = true;
  }
  return result;
}

}  // namespace lzend::detail
