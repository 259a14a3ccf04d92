#pragma once

#include <sys/stat.h>
#include <unistd.h>

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "cli/reporter.hpp"

namespace lzend::cli {

/// The regular files that a run must not write to: its inputs, and what it has written.
class protected_files {
 public:
  void add(const struct stat& status) {
    if (S_ISREG(status.st_mode)) files_.emplace(status.st_dev, status.st_ino);
  }
  [[nodiscard]] bool contains(const struct stat& status) const {
    return files_.contains({status.st_dev, status.st_ino});
  }

 private:
  std::set<std::pair<dev_t, ino_t>> files_;
};

/// Where bytes go. A regular file is a `pending_file`, and takes its name only in `commit`.
class output {
 public:
  /// No path means standard output. A new file gets `mode`, less what the shell's would lack.
  output(const std::optional<std::string>& path, const options& settings, protected_files& guarded,
         counter& written, mode_t mode);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// For an output that is binary.
  void refuse_terminal() const;
  /// Whether `commit` leaves a synced file, rather than bytes that have gone who knows where.
  [[nodiscard]] bool is_file() const { return file_.has_value(); }

  [[nodiscard]] int number() const { return file_ ? file_->descriptor() : stream_.get(); }

  void write(std::string_view bytes);

  /// `sources` are the inputs as they were opened. If `model` is the descriptor of the only one, a
  /// file takes its owner, permissions and times.
  void commit(const std::vector<struct stat>& sources, int model);

 private:
  void open_path(const std::string& path, const options& settings, mode_t mode);
  void commit_file(const std::vector<struct stat>& sources, int model);
  template <class Work>
  void name_failure(Work work) const;
  [[noreturn]] void refuse_existing() const;

  std::string name_;
  std::optional<pending_file> file_;
  owned_descriptor stream_;
  std::optional<sparse_writer> sparse_;
  bool force_;
  protected_files& guarded_;
  counter& written_;
  /// It is written last, so that what SIGKILL leaves behind is no archive in any format.
  std::optional<char> first_byte_;
};

}  // namespace lzend::cli
