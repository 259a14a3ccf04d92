#pragma once

#include <cstddef>
#include <cstdint>

#include <lzend/export.hpp>

namespace lzend {

/// The place where an archive lies: bytes that can be read at any offset. They must stay the same
/// for as long as the archive is open.
///
/// `read` and `will_read` may be called from several threads at once, the library's own among them.
class LZEND_API storage {
 public:
  virtual ~storage() = default;

  [[nodiscard]] virtual std::uint64_t size() const = 0;

  /// Copies the `length` bytes from `offset` on to `buffer`, and returns how many it has copied.
  /// The range is never empty, and never passes the end. It reports a failure by throwing, or by
  /// returning less than `length`.
  virtual std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const = 0;

  /// Tells of a range that is likely to be read soon, in one piece or in several. Slow storage may
  /// start to fetch it. The range may be as long as the whole storage.
  virtual void will_read(std::uint64_t /*offset*/, std::uint64_t /*length*/) const {}
};

}  // namespace lzend
