// Takes bytes from an archive's storage. Bytes that it lacks are those of a truncated archive.
#pragma once

#include <lzend/storage.hpp>

#include <span>
#include <string>
#include <string_view>

#include "base/bits.hpp"

namespace lzend::detail {

/// Fills `out` from `offset` on, or throws.
void read_exactly(const storage& file, u64 offset, std::span<char> out);

/// Makes `buffer` these bytes, and returns them. A size that passes the end is refused before any
/// memory is taken for it.
std::string_view read_into(std::string& buffer, const storage& file, u64 offset, u64 size);

inline std::string read_string(const storage& file, u64 offset, u64 size) {
  std::string bytes;
  read_into(bytes, file, offset, size);
  return bytes;
}

/// Serves many small reads of one thread. While each starts where the last has ended, it fetches
/// more than is asked for.
class read_ahead {
 public:
  explicit read_ahead(const storage& file) : file_(file) {}

  /// The bytes last until the next call. Throws as `read_exactly` does.
  std::string_view view(u64 offset, u64 size);

 private:
  const storage& file_;
  std::string buffer_;
  u64 buffer_offset_ = 0;
  u64 buffered_ = 0;  // How much of the buffer holds bytes of the file.
  u64 last_end_ = 0;
  u64 run_ = 0;  // How many bytes in a row have been read in order.
};

}  // namespace lzend::detail
