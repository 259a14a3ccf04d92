// How inputs are paired with outputs, and how the work on each pair begins and ends.
#pragma once

#include <optional>

#include "cli/command.hpp"

namespace lzend::cli {

/// One output, and the inputs that go into it.
struct task {
  std::vector<std::string> inputs;
  /// No path means standard output.
  std::optional<std::string> output = std::nullopt;
  /// The state of each input when it was opened.
  std::vector<struct stat> opened = {};
  /// The input whose owner, permissions and times the output takes, if there is one.
  owned_descriptor model{-1};
  /// What the inputs hold and the output does not, such as "member names". It holds --rm back.
  std::string lost = {};

  /// Each input is passed to this once it is open.
  void note_opened(const input& file);
  /// Holds --rm back if the last input has more than was read of it, as during an append in place.
  void note_read(const archive_info& info);
};

/// What an input's own output is named after: its path, or the last part of its URL.
inline std::string local_name(const std::string& path) {
  return names_url(path) ? file_name_in(path) : path;
}

/// Names an input's own output, or throws `skipped`.
using output_namer = std::function<std::string(const std::string&)>;
using task_work = std::function<void(task&, output&)>;

/// The inputs that can go into one output. Nothing if one cannot be read: an output without it
/// would be a trap, and that is better found now than after hours. --ignore-failed-read takes the
/// others.
std::optional<std::vector<std::string>> readable_inputs(command& run);

/// With -c or -o, all inputs make one task; otherwise each makes its own. Opens the output, runs
/// `work`, commits, and carries out --rm. `binary` output is kept from a terminal.
void run_tasks(command& run, const output_namer& name_output, bool binary, const task_work& work);

/// The same for one input that goes to standard output.
void run_to_stdout(command& run, const std::string& path, const task_work& work);

}  // namespace lzend::cli
