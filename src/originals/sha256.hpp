#pragma once

#include <array>
#include <memory>

#include "base/bits.hpp"

struct sha256_ctx;

namespace lzend::detail {

class sha256 {
 public:
  sha256();

  void add(std::string_view bytes);
  /// Gives the hash, and starts anew.
  std::array<unsigned char, 32> take();

 private:
  std::shared_ptr<sha256_ctx> state_;
};

}  // namespace lzend::detail
