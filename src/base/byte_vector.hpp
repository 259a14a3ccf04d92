#pragma once

#include "base/bits.hpp"

namespace lzend::detail {

/// The compiler maps this to whatever vectors the processor is sure to have.
using byte_vector = u8 __attribute__((vector_size(16)));

inline byte_vector load_vector(const void* bytes) {
  byte_vector loaded;
  std::memcpy(&loaded, bytes, sizeof loaded);
  return loaded;
}

}  // namespace lzend::detail
