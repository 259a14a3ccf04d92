#pragma once

#include <lzend/lzend.hpp>
#include <lzend/sources.hpp>

#include <optional>
#include <string>
#include <vector>

#include "cli/files/suffix.hpp"
#include "cli/modes/table.hpp"
#include "tool/failure.hpp"
#include "tool/list_budget.hpp"
#include "tool/messages.hpp"
#include "tool/process.hpp"
#include "tool/units.hpp"

namespace lzend::cli {

using namespace tool;

/// What is answered in place of any work.
enum class question { none, help, version, memory };

enum class stats_style { none, text, json };

struct byte_range {
  std::uint64_t offset;
  /// Without one, the range goes to the end.
  std::optional<std::uint64_t> length;
};

struct options {  // NOLINT(clang-analyzer-optin.performance.Padding): there is one, ordered by
                  // topic.
  const cli::mode* mode = &mode_named("compress");
  question asked = question::none;

  /// "-" is standard input.
  std::vector<std::string> inputs;
  std::optional<std::string> files_from;
  char list_separator = '\n';
  bool recursive = false;
  bool exclude_compressed = false;
  /// Among the inputs if those are texts, and otherwise among what an archive holds.
  exclusion excluded;
  bool ignore_failed_read = false;
  compression from = compression::none;
  /// Whether gzip files are kept, or given back, as they came.
  bool originals = false;
  /// The member name of standard input.
  std::optional<std::string> stdin_name;
  /// Goes before the names of new members.
  std::string prefix;
  /// Whether standard input is the input only because none is named.
  bool implied_stdin = false;
  bool single_archive = false;
  bool in_place = false;
  /// The files of --base, in their order.
  std::vector<std::string> bases;
  /// Whether -dc copies input that is no archive. Unset, it follows -f.
  std::optional<bool> pass_through;

  std::optional<std::string> output;
  std::optional<std::string> output_directory;
  /// Whether the inputs' directories are made again below `output_directory`.
  bool mirror = false;
  std::string suffix = archive_suffix;
  bool to_stdout = false;
  bool force = false;
  bool sparse = true;
  bool remove_input = false;
  bool keep_given = false;
  lzend::format format = lzend::format::lzend;
  unsigned int_size = writer_options{}.int_size;

  /// Its `memory` is the budget of the whole process.
  parser_options parsing;
  /// What the lists of patterns and regions take of that.
  list_budget lists;
  bool may_spool = true;
  bool greedy = false;
  bool engine_given = false;
  bool limit_given = false;
  /// Names for --member alone, and otherwise patterns.
  std::vector<std::string> members;
  std::vector<std::string> regions;
  bool inside = false;
  bool dry_run = false;
  std::optional<std::string> directory;
  std::vector<byte_range> ranges;

  bool json = false;
  /// 0 by default; -v raises it and -q lowers it.
  int verbosity = 0;
  /// Unset, a progress line is drawn on a terminal.
  std::optional<bool> progress;
  bool warnings_count = true;
  stats_style stats = stats_style::none;

  /// Whether all inputs go to one output.
  [[nodiscard]] bool has_one_output() const { return to_stdout || output.has_value(); }
  [[nodiscard]] bool takes_text() const { return mode->reads == operands::texts; }
  [[nodiscard]] bool is(std::string_view mode_name) const { return mode->name == mode_name; }
  /// As in xz, -k does so too.
  [[nodiscard]] bool follows_links() const { return force || keep_given || has_one_output(); }
  [[nodiscard]] selection wanted() const {
    return {members, inside ? selection::depth::everywhere : selection::depth::as_asked};
  }
  [[nodiscard]] bool threaded() const { return parsing.threads != 1; }
};

/// Throws `usage_error`.
options parse_options(int argc, char** argv);

const char* help_text();

}  // namespace lzend::cli
