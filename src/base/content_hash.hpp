#pragma once

#include <memory>
#include <string_view>

#include "base/bits.hpp"

struct XXH3_state_s;

namespace lzend::detail {

/// The 64-bit XXH3 hash.
u64 hash_of(std::string_view bytes, u64 seed);

/// The same, with seed 0, of bytes that come in pieces.
class content_hash {
 public:
  content_hash();
  void add(std::string_view text);
  /// Gives the hash, and starts anew.
  u64 take();

 private:
  struct release {
    void operator()(XXH3_state_s* state) const;
  };
  std::unique_ptr<XXH3_state_s, release> state_;
};

}  // namespace lzend::detail
