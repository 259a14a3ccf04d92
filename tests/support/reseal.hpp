#pragma once

#include <string>

#include "format/block.hpp"

namespace lzend::testing {

/// Gives every block of some archives its right checksum, so that what was changed in it reaches
/// the checks that lie behind the checksums.
inline std::string reseal(std::string_view bytes) {
  using namespace detail;
  std::string out;
  for (u64 start = 0; !bytes.empty();) {
    if (start == out.size()) {
      out += bytes.substr(0, signature_size);
      bytes.remove_prefix(out.size() - start);
      continue;
    }
    const auto kind = static_cast<block_kind>(bytes[0]);
    if (bytes.size() < block_overhead(kind)) break;
    const u64 size = get_fixed(bytes.substr(1, block_head_size(kind) - 1));
    if (size > bytes.size() - block_overhead(kind)) break;
    put_block(out, kind, bytes.substr(block_head_size(kind), size), out.size() - start);
    bytes.remove_prefix(size + block_overhead(kind));
    if (kind == block_kind::end) start = out.size();
  }
  return out += bytes;
}

}  // namespace lzend::testing
