// Takes URLs apart. It needs no libcurl, so that secrets stay out of messages even without that.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace lzend::detail {

struct url_parts {
  /// Nothing unless the scheme is http or https. The result points into `url`.
  static std::optional<url_parts> of(std::string_view url);

  /// The scheme, the host and the port, in small letters.
  [[nodiscard]] std::string origin() const;
  /// The same as `without_secrets`.
  [[nodiscard]] std::string shown() const;

  bool is_secure = false;
  /// With its "://".
  std::string_view scheme;
  /// The user and the password, with their "@".
  std::string_view login;
  /// With its port.
  std::string_view host;
  std::string_view path;
};

}  // namespace lzend::detail
