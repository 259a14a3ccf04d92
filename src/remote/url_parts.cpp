#include "remote/url_parts.hpp"

#include <sys/stat.h>

#include <lzend/url.hpp>

#include <algorithm>
#include <charconv>

namespace lzend {
namespace detail {
namespace {

std::string in_small_letters(std::string_view text) {
  std::string lower(text);
  for (char& next : lower) {
    if (next >= 'A' && next <= 'Z') next = static_cast<char>(next - 'A' + 'a');
  }
  return lower;
}

/// A password with a bare "/", "?" or "#" ends the host early, and then passes for a port.
bool has_sound_port(std::string_view host) {
  const std::size_t colon = host.find(':', host.starts_with('[') ? host.find(']') : 0);
  return colon == std::string_view::npos ||
         (colon + 1 != host.size() &&
          host.find_first_not_of("0123456789", colon + 1) == std::string_view::npos);
}

std::string percent_decoded(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    unsigned char byte = 0;
    const bool is_escape =
        text.size() > 2 && text[0] == '%' &&
        std::from_chars(text.data() + 1, text.data() + 3, byte, 16).ptr == text.data() + 3;
    plain += is_escape ? static_cast<char>(byte) : text[0];
    text.remove_prefix(is_escape ? 3 : 1);
  }
  return plain;
}

}  // namespace

std::optional<url_parts> url_parts::of(std::string_view url) {
  const std::string start = in_small_letters(url.substr(0, sizeof "https://"));
  url_parts parts;
  parts.is_secure = start.starts_with("https://");
  if (!parts.is_secure && !start.starts_with("http://")) return std::nullopt;
  const auto take = [&](std::size_t size) {
    const std::string_view part = url.substr(0, size);
    url.remove_prefix(part.size());
    return part;
  };
  parts.scheme = take(url.find_first_not_of('/', url.find('/')));
  parts.login = take(url.substr(0, url.find_first_of("/?#")).rfind('@') + 1);
  parts.host = take(url.find_first_of("/?#"));
  parts.path = take(url.find_first_of("?#"));
  return parts;
}

std::string url_parts::origin() const { return in_small_letters(scheme) + in_small_letters(host); }

std::string url_parts::shown() const {
  if (!has_sound_port(host)) return std::string(scheme) + "...";
  return std::string(scheme).append(host).append(path);
}

}  // namespace detail

bool names_url(const std::string& name) {
  struct stat status {};
  return detail::url_parts::of(name) && lstat(name.c_str(), &status) != 0;
}

bool lies_at_url(const std::string& name) {
  return names_url(name) && names_url(name.substr(0, name.rfind('/') + 1));
}

std::string without_secrets(const std::string& name) {
  return names_url(name) ? detail::url_parts::of(name)->shown() : name;
}

std::string file_name_in(const std::string& name) {
  if (!names_url(name)) return name.substr(name.rfind('/') + 1);
  const std::string shown = without_secrets(name);
  const std::string path = detail::percent_decoded(detail::url_parts::of(shown)->path);
  std::string last = path.substr(path.rfind('/') + 1);
  if (last.empty() || last == "." || last == ".." || last.find('\0') != std::string::npos)
    return "unnamed";
  return last;
}

}  // namespace lzend
