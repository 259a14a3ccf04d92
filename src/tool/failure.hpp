#pragma once

#include <cerrno>
#include <stdexcept>
#include <string>
#include <system_error>

namespace lzend::tool {

/// An error whose message is complete: it already names the file, if there is one.
struct failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// An input that is left alone, with a warning.
struct skipped : failure {
  using failure::failure;
};

/// An input that cannot be opened or read.
struct unreadable : failure {
  using failure::failure;
};

/// Data that is truncated, damaged or of another format.
struct damaged_data : failure {
  using failure::failure;
};

/// A mistake on the command line.
struct usage_error : failure {
  using failure::failure;
};

inline void require(bool condition, const char* problem) {
  if (!condition) throw usage_error(problem);
}

template <class Failure = failure>
[[noreturn]] void throw_errno(const std::string& subject) {
  const int number = errno;
  throw Failure(subject + ": " + std::generic_category().message(number));
}

}  // namespace lzend::tool
