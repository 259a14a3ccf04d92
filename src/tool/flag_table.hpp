// Cuts a command line into flags, their values and operands, by the rules of GNU's getopt_long.
// That function cannot rank abbreviations, nor tell -19 from -1 -9.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lzend::tool {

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
  std::function<void(std::string_view value)> apply;
  /// The release that brought it. An abbreviation keeps the meaning that it had in the first
  /// release where it fitted anything, whatever later ones add. The exception is a later flag whose
  /// whole name starts this one's, and which would take the next word as its value.
  int release = 1;
};

struct flag_table {
  std::vector<flag> flags;
  /// For a flag such as -3 or -19.
  std::function<void(std::string_view digits)> on_number;
  /// Why an unknown flag, with its dashes, has no meaning here. It may give nothing.
  std::function<std::string_view(std::string_view word)> remark;
  /// Whether the rest of the line no longer matters, as after --help.
  std::function<bool()> is_answered;
  /// For flags whose place among the operands matters. Those after "--" are not told.
  std::function<void()> on_operand = [] {};

  /// Applies the flags in order, and returns the other words. Throws `usage_error`.
  [[nodiscard]] std::vector<std::string> read(int argc, char** argv) const;
};

/// Throws the `usage_error` for a value that is not what a flag expects.
[[noreturn]] void refuse_value(std::string_view name, std::string_view value,
                               const std::string& expected);

/// The values of --memory and --threads. 0 is the default.
std::uint64_t memory_from(std::string_view value);
unsigned threads_from(std::string_view value);

}  // namespace lzend::tool
