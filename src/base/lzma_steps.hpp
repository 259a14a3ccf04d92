#pragma once

#include <lzma.h>

#include <algorithm>
#include <memory>
#include <span>
#include <string_view>

#include "base/stopping.hpp"

namespace lzend::detail {

/// Frees what a stream holds when it goes.
using lzma_ender = std::unique_ptr<lzma_stream, void (*)(lzma_stream*)>;

/// Does what one `lzma_code` with `LZMA_FINISH` does for a decoder, in steps that can be stopped.
inline lzma_ret decode_in_steps(lzma_stream& stream, std::string_view coded, std::span<char> out) {
  constexpr u64 step = 256 * kibibyte;
  stream.next_in = as_bytes(coded.data());
  stream.avail_in = coded.size();
  stream.next_out = as_bytes(out.data());
  for (;; check_stop()) {
    stream.avail_out = std::min(out.size() - stream.total_out, step);
    const lzma_ret result = lzma_code(&stream, LZMA_FINISH);
    if (result != LZMA_OK || stream.avail_out != 0 || stream.total_out == out.size()) return result;
  }
}

}  // namespace lzend::detail
