// Archives on web servers and in object stores.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <lzend/error.hpp>
#include <lzend/export.hpp>
#include <lzend/phrase.hpp>
#include <lzend/storage.hpp>

namespace lzend {

/// Whether a name starts with "http://" or "https://", in any case, and no local file has it.
LZEND_API bool names_url(const std::string& name);

/// The same for a file that is yet to be made: no local directory is there to take it.
LZEND_API bool lies_at_url(const std::string& name);

/// What may be shown of a name. If it `names_url`, it loses its user, its password, its query and
/// its fragment. The result is not escaped yet.
LZEND_API std::string without_secrets(const std::string& name);

/// The last part of a path. That of a URL has its percent escapes decoded, and is "unnamed" if it
/// could not name a file.
LZEND_API std::string file_name_in(const std::string& name);

/// A server that cannot be reached or refuses, or a file that has changed on it. Its cause is
/// `errc::io`. Its message leaves it to the caller to name the URL.
class LZEND_API url_error : public error {
 public:
  url_error(const std::string& message, std::error_code code, int status)
      : error(errc::io, message, code), status_(status) {}

  /// That of HTTP, or 0 if the failure is another.
  [[nodiscard]] int status() const noexcept { return status_; }

 private:
  int status_;
};

/// A file that is fetched by ranges, with libcurl, which is loaded when the first is made. lzend(1)
/// tells under URLS how it treats redirects, faults and the environment.
///
/// It is safe from many threads, and in the child of a `fork`. Its waits heed a `stop_scope`.
class LZEND_API url_storage final : public storage {
 public:
  /// What libcurl and its connections take, once in a process.
  static constexpr std::uint64_t shared_memory = std::uint64_t{12} << 20;

  /// Who reads `all` of the file gets more of it with the first requests.
  enum class use { parts, all };

  /// The `memory` for each of `count` URLs that are open at once, in this budget.
  static std::uint64_t memory_within(std::uint64_t budget, std::uint64_t count = 1);

  /// Asks the server for the file's start and size. It holds up to `memory` bytes of the file.
  ///
  /// If it `may_spool`, it keeps bytes that are wanted again and again in a temporary file. So it
  /// does with the whole file if the server ignores ranges. `on_notice` may be null; it hears of
  /// such a server, and of long waits, on whichever thread reads.
  ///
  /// Throws `url_error`, `errc::bad_argument`, or `errc::unsupported` where there is no libcurl.
  url_storage(const std::string& url, std::uint64_t memory, bool may_spool,
              warning_callback on_notice, use planned = use::parts);
  url_storage(const url_storage&) = delete;
  url_storage& operator=(const url_storage&) = delete;
  ~url_storage() override;

  [[nodiscard]] std::uint64_t size() const override;
  /// Throws `url_error` once its retries are used up. A later call tries again.
  std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const override;
  /// Fetching starts with the next `read`, so that neighbouring ranges can be joined.
  void will_read(std::uint64_t offset, std::uint64_t length) const override;

  /// When the file was last changed, in seconds since 1970, if the server tells.
  [[nodiscard]] std::optional<std::int64_t> modified() const;

 private:
  class state;
  std::unique_ptr<state> state_;
};

}  // namespace lzend
