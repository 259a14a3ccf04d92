// The table of flags, and what each does to the options.
#pragma once

#include <span>
#include <string_view>

#include "failure.hpp"
#include "options.hpp"

namespace lzend::cli {

/// The options as they are read, with what only matters until they are checked.
struct given_options : options {
  std::optional<std::uint64_t> compress_memory;
  std::optional<std::uint64_t> decompress_memory;
  bool int_size_given = false;
  bool engine_given = false;
};

enum class takes {
  nothing,
  value,
  /// Only after an equals sign.
  optional_value,
  /// Also as the next word, if that is no flag.
  value_if_any,
};

struct flag {
  /// Empty if it has only a letter.
  std::string_view name;
  char letter;
  takes argument;
  void (*apply)(given_options&, std::string_view value);
};

/// The flags of version 1.0. An abbreviation that fits one of them alone keeps that meaning,
/// whatever is added to `later_flags`.
std::span<const flag> first_flags();
std::span<const flag> later_flags();

/// For a flag such as -3 or -19.
void set_level(given_options& options, std::string_view digits);

/// Why a flag of gzip, xz or zstd has no meaning here, if it is one. `word` has its dashes.
std::string_view remark_on_foreign_flag(std::string_view word);

inline void require(bool condition, const char* problem) {
  if (!condition) throw usage_error(problem);
}

/// Applies the flags in order, and keeps the other words as inputs. Stops at --help or --version.
given_options read_arguments(std::span<char* const> words);

}  // namespace lzend::cli
