#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include <lzend/contents.hpp>
#include <lzend/export.hpp>
#include <lzend/file.hpp>

namespace lzend {

struct extract_options {
  /// Where the files go. It is made if it is missing.
  std::string directory = ".";
  /// If this is not set, a file that exists is a problem, with the code `std::errc::file_exists`.
  bool overwrite = false;
  /// Whether blocks of zeros become holes.
  bool sparse = true;
  /// The mode for members, which have none of their own. The umask applies, as in `open`.
  unsigned mode = 0666;
  /// An open file that is never overwritten, such as the archive's own, or -1.
  int keep = -1;
  temporary_callback on_temporary = nullptr;
  /// Hears how many more bytes have been written.
  std::function<void(std::uint64_t)> on_bytes = nullptr;
  /// Hears of each file, directory and link once it is made, and of what is left to tar: devices
  /// and FIFOs.
  std::function<void(const entry&, bool made)> on_entry = nullptr;
  /// If this is not set, the first problem is thrown.
  problem_callback on_problem = nullptr;
};

/// Writes the selected files below a directory, in one pass. Each is complete or absent. It follows
/// no symbolic link below that directory, so nothing is written outside it. What comes from a tar
/// gets its time, and its mode less the umask and the set-id bits.
///
/// A pattern that matches nothing is a problem too.
LZEND_API void extract(const contents& source, const selection& wanted,
                       const extract_options& options = {});

}  // namespace lzend
