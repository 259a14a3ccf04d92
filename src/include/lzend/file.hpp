// Writing files so that nothing is lost.
#pragma once

#include <cstdint>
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

/// Writes to a regular file, and leaves holes for whole blocks of zeros.
class LZEND_API sparse_writer {
 public:
  /// Whether skipping bytes there reads back as zeros: a regular file, written at its end.
  static bool suits(int descriptor);

  explicit sparse_writer(int descriptor);
  sparse_writer(const sparse_writer&) = delete;
  sparse_writer& operator=(const sparse_writer&) = delete;
  /// Even a run that fails leaves the zeros that it has passed.
  ~sparse_writer();

  /// These throw what `write_fully` does.
  void write(std::string_view bytes);
  void finish();
  /// Like writing so many zeros.
  void skip(std::uint64_t zeros) {
    hole_ += zeros;
    offset_ += zeros;
  }

 private:
  void put(std::string_view bytes);

  int descriptor_;
  std::uint64_t offset_;    // Of the next byte, in the file.
  std::uint64_t hole_ = 0;  // Zeros before it that have not been skipped yet.
};

/// Gives one open file or directory another's permissions and, as far as the process may, its owner
/// and group. It lets in nobody whom the other keeps out. A directory stays open to its owner.
LZEND_API void copy_access(int from, int to);

/// The widest permission bits that, with no ACL, let in nobody whom this open file keeps out.
LZEND_API unsigned plain_mode(int descriptor);

/// The widest permission bits with which a new file in `directory` lets in nobody whom this open
/// file keeps out, though it may get another group, or an ACL. For an open directory, those are
/// kept out who cannot enter it.
LZEND_API unsigned mode_for_copy(int descriptor, const std::string& directory);

/// Whether the open file `copy` may be read by someone whom `original` keeps out.
LZEND_API bool has_more_readers(int copy, int original);

/// Waits until the names in a directory are on disk, where that can be had.
LZEND_API void sync_directory(const std::string& path);

/// Gets a temporary file's path just before the file is made, and null once it is gone or renamed.
/// The path stays in place between the two, so that a signal handler can remove the file.
using temporary_callback = std::function<void(const char*)>;

/// A file that is written under a temporary name in its directory, and takes its own name only in
/// `commit`. If that is never reached, nothing is left, and an older file stays as it was. It keeps
/// that directory open, which may therefore be renamed meanwhile.
///
/// Failures are `errc::io`. Their messages leave it to the caller to name the file.
class LZEND_API pending_file {
 public:
  /// The umask, or the directory's default ACL, applies to `mode` as it does in `open`.
  explicit pending_file(std::string path, unsigned mode = 0666,
                        temporary_callback on_temporary = nullptr);
  /// The same in a directory that is open already. It makes its own copy of the descriptor, and of
  /// `path` only the last part decides where the file goes.
  pending_file(int opened, std::string path, unsigned mode, temporary_callback on_temporary);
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
  /// Whether it has its name. A `commit` that throws may have come that far, and not synced it.
  [[nodiscard]] bool is_in_place() const { return temporary_.empty(); }

 private:
  [[nodiscard]] int directory() const;
  void forget_temporary();

  std::string path_;
  std::string temporary_;
  /// It also holds the directory: programs built with version 2.1 leave room for no other member.
  temporary_callback on_temporary_;
  owned_descriptor file_;
};

}  // namespace lzend
