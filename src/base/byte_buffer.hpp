#pragma once

#include <span>

#include "base/page_array.hpp"

namespace lzend::detail {

/// Room for a block of bytes, on huge pages. Its owner keeps count of the memory.
class byte_buffer {
 public:
  /// The content is not cleared.
  std::span<char> resize(u64 size) {
    bytes_.grow(size);
    size_ = size;
    return {bytes_.data(), size};
  }

  [[nodiscard]] std::span<u8> bytes() { return {as_bytes(bytes_.data()), size_}; }
  [[nodiscard]] std::string_view view() const { return {bytes_.data(), size_}; }

 private:
  memory_account account_{no_budget};
  page_array<char> bytes_{account_};
  u64 size_ = 0;
};

}  // namespace lzend::detail
