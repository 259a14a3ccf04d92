#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "input.hpp"
#include "options.hpp"
#include "output.hpp"
#include "reporter.hpp"

namespace lzend::cli {

/// One output, and the inputs that go into it.
struct task {
  std::vector<std::string> inputs;
  /// No path means standard output.
  std::optional<std::string> output;
  /// The state of each input when it was opened.
  std::vector<struct stat> opened;
};

/// What all modes share: how inputs become tasks, how failures become messages, and how a task
/// ends.
class command {
 public:
  /// Names an input's own output, or throws `skipped`.
  using output_namer = std::function<std::string(const std::string&)>;
  using task_work = std::function<void(task&, output&)>;

  explicit command(const options& settings);

  [[nodiscard]] const options& settings() const { return settings_; }
  [[nodiscard]] reporter& report() { return report_; }
  [[nodiscard]] totals& done() { return report_.done(); }

  /// The part of --memory that is left for the library, beside `other` bytes.
  [[nodiscard]] std::uint64_t library_memory(std::uint64_t other = 0) const;
  /// The --memory under which the library gets `bytes`.
  [[nodiscard]] std::uint64_t process_memory(std::uint64_t bytes) const {
    return bytes + overhead_;
  }

  /// Runs `work`. Whatever it throws becomes a `failure` that names the file.
  void blame(const std::string& name, const std::function<void()>& work) const;

  /// Runs `work`, and reports its failure instead of throwing. Returns whether it succeeded.
  bool attempt(const std::string& name, const std::function<void()>& work);

  /// With -c or -o, all inputs make one task; otherwise each makes its own. Opens the output, runs
  /// `work`, commits, and carries out --rm. `binary` output is kept from a terminal.
  void run_tasks(const output_namer& name_output, bool binary, const task_work& work);

  /// The same for one input that goes to standard output.
  void run_to_stdout(const std::string& path, const task_work& work);

  /// Refuses to wait for an archive from a terminal.
  void expect_archive(const input& file) const;
  [[nodiscard]] archive open_archive(input& file) const;

 private:
  void check_replaceable(const std::string& path) const;
  void run(task& next, bool binary, std::uint64_t old_warnings, const task_work& work);
  void remove_inputs(const task& finished);

  reporter report_;
  const options& settings_;
  protected_files guarded_;
  std::uint64_t overhead_;
};

// The modes.
void compress(command& run);
void decompress(command& run);
void test(command& run);
void verify(command& run);
void list(command& run);
void extract(command& run);
void convert(command& run);

}  // namespace lzend::cli
