#pragma once

#include <chrono>
#include <string>

#include "base/bits.hpp"

namespace lzend::detail {

/// What the environment says about fetching, beyond what libcurl reads there itself.
struct url_settings {
  /// Throws `errc::bad_argument` for a value that makes no sense.
  static url_settings from_environment();

  /// For a connection, and for the next byte of an answer.
  std::chrono::seconds timeout{30};
  u64 retries = 4;
  /// Where the certificates to trust are. They are empty for the system's.
  std::string authority_file;
  std::string authority_directory;
};

}  // namespace lzend::detail
