#pragma once

#include "grep/options.hpp"

namespace lzend::grep {

/// GNU grep's patterns as one of RE2's, on bytes. It matches every line that they do, and never a
/// newline. -w and -x are not in it.
struct translation {
  std::string expression;
  /// Whether it matches no more than they do: in lines of ASCII, and in all.
  bool exact_in_ascii = true;
  bool exact = true;
  /// GNU grep selects lines by its own automaton, and finds the matches in them by the C library.
  /// The two differ on a repeat of an anchor or of nothing, and on a stray brace.
  bool has_same_spans = true;
  /// The patterns without those, so that the C library selects the lines that the automaton would.
  std::vector<std::string> plain_patterns;
  /// Strings of which every match has one, in either case with -i. It may be empty.
  std::vector<std::string> required;
  /// Whether a match is just one of those.
  bool is_literal = true;
  /// No match has more bytes.
  std::uint64_t longest = 0;
};

/// The patterns are valid. A long list of plain strings has no use for the expression.
translation translate(const pattern_options& options, bool with_expression = true);

}  // namespace lzend::grep
