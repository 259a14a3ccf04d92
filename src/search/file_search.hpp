#pragma once

#include "search/file_tally.hpp"
#include "search/line_cursor.hpp"

namespace lzend::detail {

/// What the loop over a file's lines shares with the modes that judge them.
struct file_search {
  const search_options& options;
  line_matcher& matcher;
  line_sink& sink;
  search_guide& guide;
  file_text& text;
  line_cursor cursor{text, options.numbers};
  file_tally tally{text, options};
};

}  // namespace lzend::detail
