#pragma once

#include "cli/command.hpp"

namespace lzend::cli {

/// Compares what an archive gives with the bytes of a file.
class comparison {
 public:
  /// `read` fills a buffer with the file's next bytes, and gives 0 at its end. The names are for
  /// messages.
  comparison(std::function<std::size_t(std::span<char>)> read, std::string file_name,
             std::string archive_name);

  bool has_more();
  /// These throw a `failure` at the first difference.
  void take(std::string_view text);
  void finish();

 private:
  [[noreturn]] void differ(const std::string& how) const;

  std::function<std::size_t(std::span<char>)> read_;
  std::string names_;
  std::string buffer_;
  std::string_view expected_;
  std::uint64_t offset_ = 0;
};

}  // namespace lzend::cli
