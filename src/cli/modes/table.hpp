// What the command can do. A mode is one function, in a file of its own, and a row of the table.
#pragma once

#include <span>
#include <string_view>

namespace lzend::cli {

class command;

/// What a mode's operands are.
enum class operands {
  texts,
  archives,
  one_archive,
  archive_and_patterns,
  original_and_archive,
};

/// What it makes of them.
enum class product {
  archive,
  text,
  files,
  /// A listing, on standard output.
  report,
  nothing,
};

/// The options that only some modes have a use for. The others refuse them.
namespace uses {
inline constexpr unsigned members = 1U << 0;      ///< --member
inline constexpr unsigned inside = 1U << 1;       ///< --inside
inline constexpr unsigned ranges = 1U << 2;       ///< --range
inline constexpr unsigned regions = 1U << 3;      ///< --region, --region-file
inline constexpr unsigned json = 1U << 4;         ///< --json
inline constexpr unsigned removal = 1U << 5;      ///< --rm
inline constexpr unsigned output_dirs = 1U << 6;  ///< --output-dir-*
inline constexpr unsigned directory = 1U << 7;    ///< --directory
inline constexpr unsigned dry_run = 1U << 8;      ///< --dry-run
inline constexpr unsigned first_only = 1U << 9;   ///< --single-stream
/// --from-*, --name and --prefix. The modes that tar's -d may lead to take them too, and do
/// nothing.
inline constexpr unsigned sources = 1U << 10;
inline constexpr unsigned exclusions = 1U << 11;  ///< --exclude, --exclude-from
inline constexpr unsigned originals = 1U << 12;   ///< --originals
}  // namespace uses

struct mode {
  /// Of its flag. --member, --range and --region choose their modes by being given.
  std::string_view name;
  char letter;
  /// The one that brought its flag, or 0 if it has none.
  int release;
  void (*run)(command&);
  operands reads;
  product makes;
  unsigned options;
};

std::span<const mode> all_modes();
const mode& mode_named(std::string_view name);

}  // namespace lzend::cli
