#include "remote/url_settings.hpp"

#include <lzend/error.hpp>
#include <lzend/text.hpp>

#include <charconv>
#include <cstdlib>

#include "base/system.hpp"

namespace lzend::detail {
namespace {

std::string text_of_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

// A mount leaves its working directory.
std::string path_of_variable(const char* name) {
  const std::string path = text_of_variable(name);
  return path.empty() ? path : anchored(path);
}

u64 number_of_variable(const char* name, u64 usual, u64 least, u64 most) {
  const std::string text = text_of_variable(name);
  if (text.empty()) return usual;
  u64 value = 0;
  const char* const end = text.data() + text.size();
  const auto [reached, problem] = std::from_chars(text.data(), end, value);
  if (problem == std::errc() && reached == end && value >= least && value <= most) return value;
  throw error(errc::bad_argument, std::string(name) + " is '" + printable(text) +
                                      "', and not a number from " + std::to_string(least) + " to " +
                                      std::to_string(most));
}

}  // namespace

url_settings url_settings::from_environment() {
  constexpr u64 longest_timeout = 86400;
  constexpr u64 most_retries = 1000;
  url_settings own;
  own.timeout = std::chrono::seconds(number_of_variable(
      "LZEND_URL_TIMEOUT", static_cast<u64>(own.timeout.count()), 1, longest_timeout));
  own.retries = number_of_variable("LZEND_URL_RETRIES", own.retries, 0, most_retries);
  // As in curl, the first of these rules out the others.
  own.authority_file = path_of_variable("CURL_CA_BUNDLE");
  if (own.authority_file.empty()) {
    own.authority_file = path_of_variable("SSL_CERT_FILE");
    own.authority_directory = path_of_variable("SSL_CERT_DIR");
  }
  return own;
}

}  // namespace lzend::detail
