// The table of flags, and what each does to the options.
#pragma once

#include "cli/flags/options.hpp"

namespace lzend::cli {

/// The options as they are read, with what only matters until they are checked.
struct given_options : options {
  /// Null unless a flag has chosen one.
  const cli::mode* chosen = nullptr;
  std::optional<std::uint64_t> compress_memory;
  std::optional<std::uint64_t> decompress_memory;
  std::vector<std::string> region_files;
  std::vector<std::string> exclude_files;
  /// The values of -C, which is --directory for -x, as in tar, and otherwise xz's --check.
  std::vector<std::string> letter_c;
  /// How many of them came before the second operand.
  std::size_t early_letter_c = 0;
  bool int_size_given = false;
};

/// Applies the flags in order, and keeps the other words as inputs. Stops at --help or --version.
given_options read_arguments(int argc, char** argv);

}  // namespace lzend::cli
