#pragma once

#include <lzend/file.hpp>
#include <lzend/storage.hpp>

#include <memory>

#include "base/bits.hpp"

namespace lzend::detail {

/// A regular file that is read while it is being written. It knows no end, so a read that passes
/// the end comes back short.
class growing_file final : public storage {
 public:
  /// Stands for the file from offset `origin` on. Keeps a copy of the descriptor.
  growing_file(int descriptor, u64 origin);
  /// For a file to which the last `written` bytes before the descriptor's position have gone, and
  /// the next will go from there on. Returns null if those could not be read back.
  static std::unique_ptr<growing_file> of_output(int descriptor, u64 written);

  [[nodiscard]] u64 size() const override { return bit(62); }
  std::size_t read(u64 offset, char* buffer, std::size_t length) const override;

  /// How many bytes it has now.
  [[nodiscard]] u64 present_size() const;
  [[nodiscard]] int descriptor() const { return descriptor_.get(); }

 private:
  owned_descriptor descriptor_;
  u64 origin_;
};

}  // namespace lzend::detail
