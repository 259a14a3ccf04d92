#pragma once

#include <sys/stat.h>

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "descriptor.hpp"
#include "reporter.hpp"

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

/// Where bytes go. A regular file is written under a temporary name, and takes its own only in
/// `commit`; if that is never reached, nothing is left, and an older file stays as it was.
class output {
 public:
  /// No path means standard output.
  output(const std::optional<std::string>& path, const options& settings, protected_files& guarded,
         counter& written);
  output(const output&) = delete;
  output& operator=(const output&) = delete;
  ~output();

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_terminal() const { return isatty(file_.get()) == 1; }
  /// Whether `commit` leaves a synced file, rather than bytes that have gone who knows where.
  [[nodiscard]] bool is_file() const { return !path_.empty(); }

  void write(std::string_view bytes);

  /// A file takes its mode and times from its one source. With several, it is as private as the
  /// most private of them.
  void commit(const std::vector<struct stat>& sources);

 private:
  void open_in_place(const std::string& path, const struct stat& status);
  void open_temporary(const std::string& path);
  void write_all(std::string_view bytes);
  void copy_attributes(const std::vector<struct stat>& sources);
  void rename_into_place();
  [[noreturn]] void refuse_existing() const;

  std::string name_;
  std::string path_;
  std::string temporary_;
  descriptor file_;
  bool force_;
  protected_files& guarded_;
  counter& written_;
  /// It is written last, so that what SIGKILL leaves behind is no archive in any format.
  std::optional<char> first_byte_;
};

}  // namespace lzend::cli
