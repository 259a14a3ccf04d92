// Writing files so that nothing is lost.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include <lzend/export.hpp>

namespace lzend {

/// Closes a file descriptor when it goes.
class LZEND_API owned_descriptor {
 public:
  explicit owned_descriptor(int number = -1) : number_(number) {}
  owned_descriptor(const owned_descriptor&) = delete;
  owned_descriptor& operator=(const owned_descriptor&) = delete;
  ~owned_descriptor() { reset(); }

  [[nodiscard]] int get() const { return number_; }

  /// Closes the old one, and returns false if that fails.
  bool reset(int number = -1);

 private:
  int number_;
};

/// Writes all the bytes, also to a descriptor that does not block. Throws `errc::io`.
LZEND_API void write_fully(int descriptor, std::string_view bytes);

/// Gets a temporary file's path just before the file is made, and null once it is gone or renamed.
/// The path stays in place between the two, so that a signal handler can remove the file.
using temporary_callback = std::function<void(const char*)>;

/// A file that is written under a temporary name in its directory, and takes its own name only in
/// `commit`. If that is never reached, nothing is left, and an older file stays as it was.
///
/// Failures are `errc::io`. Their messages leave it to the caller to name the file.
class LZEND_API pending_file {
 public:
  /// The umask, or the directory's default ACL, applies to `mode` as it does in `open`.
  explicit pending_file(std::string path, unsigned mode = 0666,
                        temporary_callback on_temporary = nullptr);
  pending_file(const pending_file&) = delete;
  pending_file& operator=(const pending_file&) = delete;
  ~pending_file();

  [[nodiscard]] int descriptor() const { return file_.get(); }

  /// Takes another open file's permissions and, as far as the process may, its owner and group.
  /// That file's ACL, or its lack of one, replaces what this one has inherited.
  void copy_access(int other) const;

  /// Waits until the bytes so far are on disk.
  void sync_data() const;

  /// Syncs the file, renames it, and syncs the directory. Unless `replace` is set, a file that has
  /// the name already is kept, and the error's code is `std::errc::file_exists`.
  void commit(bool replace);

 private:
  void rename_into_place(bool replace);
  void forget_temporary();

  std::string path_;
  std::string temporary_;
  temporary_callback on_temporary_;
  owned_descriptor file_;
};

}  // namespace lzend
