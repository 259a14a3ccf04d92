#pragma once

#include <cstddef>
#include <cstdint>

#include <lzend/export.hpp>

namespace lzend {

/// The place where an archive lies: bytes that can be read at any offset. Derive from it to open an
/// archive with `archive::from_storage`. The bytes must stay the same while the archive is open.
///
/// `read` and `will_read` may be called from several threads at once, the library's own among them.
/// They must not call the archive that they serve. A range is never empty, and never passes the
/// end.
///
/// What a function throws reaches the caller of the archive. An `lzend::error` always arrives with
/// the cause `errc::io`. No failure is remembered, so that call may be tried again.
class LZEND_API storage {
 public:
  virtual ~storage() = default;

  /// It is asked once, when the archive is opened.
  [[nodiscard]] virtual std::uint64_t size() const = 0;

  /// Copies the `length` bytes from `offset` on to `buffer`, and returns `length`. Any other result
  /// is a failure, which the caller of the archive gets as `errc::io`.
  virtual std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const = 0;

  /// Tells of a range that is likely to be read soon, in one piece or in several. Slow storage may
  /// start to fetch it. The range may be as long as the whole storage, and not every read has one.
  virtual void will_read(std::uint64_t /*offset*/, std::uint64_t /*length*/) const {}
};

}  // namespace lzend
