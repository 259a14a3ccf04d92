#pragma once

#include <cerrno>
#include <cstdint>
#include <ios>
#include <stdexcept>
#include <string>
#include <system_error>

#include <lzend/export.hpp>

namespace lzend {

/// Why an operation failed.
enum class errc {
  truncated,       ///< The data ends too early.
  damaged,         ///< A checksum or a rule of the format does not hold.
  wrong_format,    ///< The data is not of the format that was asked for.
  unsupported,     ///< A version, block kind or feature that this build does not know.
  out_of_memory,   ///< The memory budget is too small.
  out_of_range,    ///< A range passes the end.
  unknown_member,  ///< No member has that name, or more than one has.
  does_not_fit,    ///< The output format cannot hold this parsing.
  bad_argument,    ///< An option or a call that makes no sense.
  abandoned,       ///< A stream was closed after an error, and is left unfinished.
  io,              ///< The system refused; `code()` has its error number.
  missing_base,    ///< An increment's base is not at hand.
};

/// The base of every exception of the library. Like Boost's, it is an `std::ios_base::failure`.
class LZEND_API error : public std::ios_base::failure {
 public:
  error(errc cause, const std::string& message, std::error_code code = std::io_errc::stream);

  [[nodiscard]] errc cause() const noexcept { return cause_; }
  [[nodiscard]] const char* what() const noexcept override { return message_.what(); }

 private:
  errc cause_;
  std::runtime_error message_;  // A string whose copy cannot throw.
};

/// Compressed data that is truncated, damaged, of the wrong format or unsupported.
class LZEND_API data_error : public error {
 public:
  data_error(errc cause, const std::string& problem, std::uint64_t offset);

  /// Where the fault showed, in bytes from the start of the compressed data.
  [[nodiscard]] std::uint64_t offset() const noexcept { return offset_; }

 private:
  std::uint64_t offset_;
};

/// Data that shows no sign of ever having been an archive. Its cause is `errc::wrong_format`.
class LZEND_API foreign_error : public data_error {
 public:
  foreign_error() : data_error(errc::wrong_format, "not an lzend archive: unknown magic", 0) {}
};

/// An output that was cut or changed while an archive was written to it. Its cause is `errc::io`.
class LZEND_API output_error : public error {
 public:
  output_error()
      : error(errc::io, "has been cut or changed while it was being written",
              std::error_code(ESTALE, std::generic_category())) {}
};

/// Work that does not fit the memory budget.
class LZEND_API memory_error : public error {
 public:
  memory_error(const std::string& task, std::uint64_t needed, std::uint64_t allowed);

  /// What needs the memory, such as "decoding".
  [[nodiscard]] const char* task() const noexcept { return task_.what(); }
  [[nodiscard]] std::uint64_t needed() const noexcept { return needed_; }
  [[nodiscard]] std::uint64_t allowed() const noexcept { return allowed_; }

 private:
  std::runtime_error task_;
  std::uint64_t needed_;
  std::uint64_t allowed_;
};

/// A parser's budget that would do with a lower `parser_options::limit`.
class LZEND_API limit_error : public memory_error {
 public:
  limit_error(std::uint64_t needed, std::uint64_t allowed)
      : memory_error("parsing with this limit", needed, allowed) {}
};

}  // namespace lzend
