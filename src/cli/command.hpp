#pragma once

#include <functional>
#include <string>
#include <vector>

#include "input.hpp"
#include "options.hpp"
#include "output.hpp"
#include "reporter.hpp"

namespace lzend::cli {

/// One run: its options and inputs, its share of memory, and how its failures become messages.
class command {
 public:
  explicit command(const options& settings);

  [[nodiscard]] const options& settings() const { return settings_; }
  /// Those of the options, with directories walked.
  [[nodiscard]] const std::vector<std::string>& inputs() const { return inputs_; }
  [[nodiscard]] reporter& report() { return report_; }
  [[nodiscard]] totals& done() { return report_.done(); }
  [[nodiscard]] protected_files& guarded() { return guarded_; }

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

  /// Refuses to wait for an archive from a terminal.
  void expect_archive(const input& file) const;
  /// Warns of a torn archive among whole ones.
  [[nodiscard]] archive open_archive(input& file);

 private:
  reporter report_;
  const options& settings_;
  std::vector<std::string> inputs_;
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
void append(command& run);

}  // namespace lzend::cli
