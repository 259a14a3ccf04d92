#pragma once

#include <lzend/storage.hpp>

#include <memory>

#include "base/bits.hpp"

namespace lzend::detail {

/// Stands between the library and a storage of a program's own. The readers act on the library's
/// errors: they remember a `data_error` as damage, and take missing bytes for a cut. So this turns
/// all of those into `errc::io`, after which a later read tries again.
class foreign_storage final : public storage {
 public:
  explicit foreign_storage(std::shared_ptr<const storage> own);
  /// Puts one around `bytes`, unless that is one already. So a program is asked for its size once.
  static std::shared_ptr<const storage> around(std::shared_ptr<const storage> bytes);

  [[nodiscard]] u64 size() const override { return size_; }
  std::size_t read(u64 offset, char* buffer, std::size_t length) const override;
  void will_read(u64 offset, u64 length) const override;

  /// Whether a read of `file` waits for a server.
  static bool is_remote(const storage& file);

 private:
  std::shared_ptr<const storage> own_;
  u64 size_ = 0;
};

}  // namespace lzend::detail
