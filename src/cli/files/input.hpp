#pragma once

#include <sys/stat.h>

#include <span>
#include <string>
#include <string_view>

#include "cli/reporter.hpp"

namespace lzend::cli {

/// The name of an input in messages.
std::string display_name(const std::string& path);

/// The status of an input that has not been opened. False if there is none.
bool status_of(const std::string& path, struct stat& status);

bool is_unchanged(const struct stat& now, const struct stat& before);

/// An open input file, standard input for "-", or an archive's URL.
class input {
 public:
  /// Throws what opening would, and `skipped` for a directory. It opens nothing, as that would
  /// disturb a FIFO.
  static void check(const std::string& path);

  /// Adds what it reads to `read_bytes`. A read that waits gives up when `cancel` becomes readable.
  input(const std::string& path, counter& read_bytes, int cancel = -1);
  input(const std::string& url, std::shared_ptr<const storage> remote, counter& read_bytes);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const struct stat& status() const { return status_; }
  /// It is -1 for a URL.
  [[nodiscard]] int number() const { return file_.get(); }
  [[nodiscard]] bool is_regular() const { return S_ISREG(status_.st_mode); }
  [[nodiscard]] bool is_stream() const { return !is_regular() && !remote_; }

  /// Opens it by its index, or by what is left of it.
  [[nodiscard]] archive open_archive(archive::recovery when, const archive_options& options,
                                     const extra_options& extra) const;

  /// Whether a regular file has been written since it was opened.
  [[nodiscard]] bool has_changed() const;

  /// Waits until a read would not. A FIFO that has had no writer yet would read as empty.
  void wait();

  /// The first bytes, fewer than `size` only at the end. Reads will give them again.
  std::string_view peek(std::size_t size);

  /// The first bytes that have been read, as far as they tell a format.
  [[nodiscard]] std::string_view start() const { return start_; }

  /// Waits for some bytes. Returns 0 at the end.
  std::size_t read(std::span<char> buffer);

 private:
  std::size_t read_file(std::span<char> buffer);
  std::size_t read_descriptor(std::span<char> buffer);
  std::size_t read_remote(std::span<char> buffer);

  std::string name_;
  owned_descriptor file_;
  std::shared_ptr<const storage> remote_;
  std::uint64_t position_ = 0;  // In that.
  struct stat status_ {};
  counter& read_bytes_;
  int cancel_ = -1;
  std::string peeked_;
  std::string start_;
  bool ended_ = false;
};

}  // namespace lzend::cli
