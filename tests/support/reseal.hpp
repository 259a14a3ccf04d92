#pragma once

#include <string>

#include "format/wire.hpp"

namespace lzend::testing {

/// Gives every block of one archive its right checksum, so that what was changed in it reaches the
/// checks that lie behind the checksums.
inline std::string reseal(std::string_view bytes) {
  using namespace detail;
  std::string out(bytes.substr(0, signature_size));
  for (bytes.remove_prefix(out.size()); bytes.size() >= block_overhead;) {
    const u64 size = get_fixed(bytes.substr(1, block_head_size - 1));
    if (size > bytes.size() - block_overhead) break;
    put_block(out, static_cast<block_kind>(bytes[0]), bytes.substr(block_head_size, size),
              out.size());
    bytes.remove_prefix(size + block_overhead);
  }
  return out += bytes;
}

}  // namespace lzend::testing
