#pragma once

#include <cerrno>
#include <stdexcept>
#include <string>
#include <system_error>

namespace lzend::cli {

/// An error whose message is complete: it already names the file, if there is one.
struct failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// An input that is left alone, with a warning.
struct skipped : failure {
  using failure::failure;
};

/// A mistake on the command line.
struct usage_error : failure {
  using failure::failure;
};

[[noreturn]] inline void throw_errno(const std::string& subject) {
  const int number = errno;
  throw failure(subject + ": " + std::generic_category().message(number));
}

}  // namespace lzend::cli
