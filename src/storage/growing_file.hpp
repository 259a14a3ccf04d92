#pragma once

#include <lzend/file.hpp>
#include <lzend/storage.hpp>

#include "base/bits.hpp"

namespace lzend::detail {

/// A regular file that is read while it is being written. It knows no end, so a read that passes
/// the end comes back short.
class growing_file final : public storage {
 public:
  /// Stands for the file from offset `origin` on. Keeps a copy of the descriptor.
  growing_file(int descriptor, u64 origin);

  [[nodiscard]] u64 size() const override { return bit(62); }
  std::size_t read(u64 offset, char* buffer, std::size_t length) const override;

  [[nodiscard]] int descriptor() const { return descriptor_.get(); }

 private:
  owned_descriptor descriptor_;
  u64 origin_;
};

}  // namespace lzend::detail
