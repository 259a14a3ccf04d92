#pragma once

#include <lzend/storage.hpp>

#include <string>

#include "base/bits.hpp"

namespace lzend::detail {

class memory_storage final : public storage {
 public:
  explicit memory_storage(std::string bytes) : bytes_(std::move(bytes)) {}

  [[nodiscard]] u64 size() const override { return bytes_.size(); }
  std::size_t read(u64 offset, char* buffer, std::size_t length) const override {
    return bytes_.copy(buffer, length, offset);
  }

 private:
  std::string bytes_;
};

}  // namespace lzend::detail
