#pragma once

#include <lzend/search.hpp>

#include <optional>
#include <string>
#include <vector>

#include "grep/name_rules.hpp"

namespace lzend::grep {

enum class syntax { basic, extended, fixed, perl };

/// What a line must be like.
struct pattern_options {
  std::vector<std::string> patterns;
  grep::syntax syntax = syntax::basic;
  bool ignore_case = false;
  bool words = false;
  bool whole_lines = false;
  bool utf8 = false;
  /// For the tables of one matcher.
  std::uint64_t memory = 0;
};

enum class report { lines, count, matching_files, other_files, nothing };

struct options {
  enum class question { none, help, version } asked = question::none;
  pattern_options match;
  search_options search;
  std::vector<std::string> archives;
  grep::name_rules name_rules;
  std::vector<std::string> excluded_directories;

  grep::report report = report::lines;
  bool changes = false;
  bool only_matching = false;
  bool names = true;
  bool offsets = false;
  bool nul_after_names = false;
  bool colour = false;
  bool json = false;
  bool line_buffered = false;
  bool silent = false;
  /// What stands between groups of lines, if context is asked for.
  std::optional<std::string> separator = "--";
  bool has_context = false;
  /// The name of standard input.
  std::string label = "(standard input)";

  std::uint64_t memory = 0;
  /// What the patterns, the automata and the lists of names take of that.
  std::uint64_t pattern_memory = 0;
  unsigned threads = 0;
  bool may_spool = true;
  /// The files of --base, in their order.
  std::vector<std::string> bases;

  /// By --include, --exclude and --exclude-dir.
  [[nodiscard]] bool accepts(std::string_view path) const;
};

/// Throws `usage_error`.
options parse_options(int argc, char** argv);

const char* help_text();

}  // namespace lzend::grep
