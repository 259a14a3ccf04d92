#pragma once

#include <lzend/lzend.hpp>
#include <lzend/sources.hpp>

#include <optional>
#include <string>
#include <vector>

namespace lzend::cli {

enum class mode { compress, decompress, test, list, extract, verify, convert, help, version };
enum class stats_style { none, text, json };

struct byte_range {
  std::uint64_t offset;
  std::uint64_t length;
};

struct options {
  cli::mode mode = cli::mode::compress;
  /// "-" is standard input.
  std::vector<std::string> inputs;
  std::optional<std::string> files_from;
  std::optional<std::string> output;
  bool to_stdout = false;
  bool force = false;
  bool remove_input = false;
  /// Whether -k was given, which as in xz also allows symbolic links.
  bool keep_given = false;
  bool json = false;
  /// 0 by default; -v raises it and -q lowers it.
  int verbosity = 0;
  bool threaded = true;
  stats_style stats = stats_style::none;

  compression from = compression::none;
  /// Its `memory` is the budget of the whole process.
  parser_options parsing;
  lzend::format format = lzend::format::lzend;
  unsigned int_size = writer_options{}.int_size;
  std::vector<std::string> members;
  std::vector<byte_range> ranges;

  /// Whether all inputs go to one output.
  [[nodiscard]] bool has_one_output() const { return to_stdout || output.has_value(); }
};

/// Throws `usage_error`.
options parse_options(int argc, char** argv);

const char* help_text();

}  // namespace lzend::cli
