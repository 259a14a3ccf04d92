#pragma once

#include "base/page_array.hpp"
#include "remote/transfer.hpp"

namespace lzend::detail {

/// What tells one content of a file from the next.
struct file_version {
  /// The answer must tell the file's size.
  static file_version of(const http_answer& answer);

  /// The fault, if the answer is of another.
  [[nodiscard]] maybe_fault compare(const http_answer& answer) const;

  u64 size = 0;
  std::string tag;
  std::optional<std::int64_t> modified;
};

/// Fetches a range into memory. A server may send only its start.
class range_transfer final : public transfer {
 public:
  /// With no version, any will do, and the range may pass the file's end.
  range_transfer(extent range, std::optional<file_version> version);

  /// What one for so many bytes takes.
  static u64 memory_for(u64 bytes);

  maybe_fault begin(const http_answer& answer) override;
  maybe_fault take(std::string_view bytes) override;
  maybe_fault end() override;

  // Only once it has finished.
  /// What has come of the range. It is right even if the transfer broke off behind it.
  [[nodiscard]] std::string_view bytes() const { return {bytes_.data(), received_}; }
  [[nodiscard]] const std::optional<file_version>& version() const { return version_; }

 private:
  std::optional<file_version> version_;
  memory_account account_{no_budget};
  page_array<char> bytes_{account_};
  u64 promised_ = 0;
  u64 received_ = 0;
};

/// The fault of a body that has fewer bytes than its head said.
transfer_fault short_answer(u64 received, u64 promised);

}  // namespace lzend::detail
