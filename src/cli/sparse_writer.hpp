#pragma once

#include <cstdint>
#include <string_view>

namespace lzend::cli {

/// Writes to a regular file, and leaves holes for whole blocks of zeros.
class sparse_writer {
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

 private:
  void put(std::string_view bytes);

  int descriptor_;
  std::uint64_t offset_;    // Of the next byte, in the file.
  std::uint64_t hole_ = 0;  // Zeros before it that have not been skipped yet.
};

}  // namespace lzend::cli
