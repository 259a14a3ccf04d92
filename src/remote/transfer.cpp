#include "remote/transfer.hpp"

#include <strings.h>

#include <lzend/url.hpp>

#include <algorithm>
#include <array>
#include <charconv>

#include "base/stopping.hpp"

namespace lzend::detail {
namespace {

struct known_status {
  int status;
  const char* reason;
  int number;
};

// HTTP/2 sends no reason, and a server's own words would be untrusted text.
constexpr auto known_statuses = std::to_array<known_status>({
    {400, "Bad Request", EINVAL},
    {401, "Unauthorized", EACCES},
    {403, "Forbidden", EACCES},
    {404, "Not Found", ENOENT},
    {407, "Proxy Authentication Required", EACCES},
    {408, "Request Timeout", ETIMEDOUT},
    {410, "Gone", ENOENT},
    {416, "Range Not Satisfiable", EIO},
    {429, "Too Many Requests", EIO},
    {500, "Internal Server Error", EIO},
    {501, "Not Implemented", EIO},
    {502, "Bad Gateway", EIO},
    {503, "Service Unavailable", EIO},
    {504, "Gateway Timeout", ETIMEDOUT},
});

/// Takes a number, and then `ending`, off the start of `text`.
bool take_offset(std::string_view& text, u64& value, std::string_view ending) {
  const auto [reached, problem] = std::from_chars(text.data(), text.data() + text.size(), value);
  text.remove_prefix(static_cast<u64>(reached - text.data()));
  if (problem != std::errc() || value >= bit(62) || !text.starts_with(ending)) return false;
  text.remove_prefix(ending.size());
  return true;
}

}  // namespace

bool http_answer::read_content_range(std::string_view field) {
  constexpr std::string_view unit = "bytes ";
  if (field.size() < unit.size() || strncasecmp(field.data(), unit.data(), unit.size()) != 0)
    return false;
  field.remove_prefix(unit.size());
  u64 first = 0;
  u64 last = 0;
  if (!take_offset(field, first, "-") || !take_offset(field, last, "/") || last < first)
    return false;
  range = extent{first, last - first + 1};
  file_size.reset();
  return field == "*" ||
         (take_offset(field, file_size.emplace(), "") && field.empty() && last < *file_size);
}

transfer_fault transfer_fault::of_status(int status, const std::string& sender) {
  const bool may_pass = status == 408 || status == 429 || status / 100 == 5;
  transfer_fault fault{may_pass ? kind::passing : kind::lasting,
                       sender + " answers " + std::to_string(status), EIO, status};
  const auto* known = std::ranges::find(known_statuses, status, &known_status::status);
  if (known == known_statuses.end()) return fault;
  (fault.text += ' ') += known->reason;
  fault.number = known->number;
  return fault;
}

transfer_fault transfer_fault::of_change(const std::string& what) {
  return {kind::lasting, "has changed on the server since it was opened: it has another " + what,
          ESTALE};
}

void transfer_fault::raise(u64 tries) const {
  throw url_error(tries > 1 ? text + "; tried " + std::to_string(tries) + " times" : text,
                  std::error_code(number, std::generic_category()), status);
}

void transfer::finish(maybe_fault fault) {
  const std::scoped_lock lock(mutex_);
  fault_ = std::move(fault);
  is_finished_ = true;
  finished_.notify_all();
}

const maybe_fault& transfer::wait() {
  std::unique_lock lock(mutex_);
  while (!is_finished_) wait_or_stop(finished_, lock);
  return fault_;
}

}  // namespace lzend::detail
