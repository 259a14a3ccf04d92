#pragma once

#include <lzend/file.hpp>
#include <lzend/storage.hpp>

#include <atomic>
#include <span>
#include <string>
#include <vector>

#include "base/bits.hpp"

namespace lzend::detail {

/// The ends of the blocks whose checksums show whether the file has been overwritten. Each costs a
/// read, so of a file with many frames it keeps the first ones and the last.
struct watch_list {
  static constexpr u64 most = 64;

  void add(u64 end) {
    if (ends.size() == most) ends.erase(ends.begin() + most / 2);
    ends.push_back(end);
  }

  std::vector<u64> ends;
};

/// A regular file. It is read and not mapped, so a file that shrinks gives a short read and no
/// signal. Hints go unused, as the kernel reads ahead by itself.
class file_storage final : public storage {
 public:
  /// Stands for the file from offset `origin` to its present end, less an append that is under way.
  /// Keeps a copy of the descriptor.
  file_storage(int descriptor, u64 origin);

  [[nodiscard]] u64 size() const override { return size_; }
  std::size_t read(u64 offset, char* buffer, std::size_t length) const override;

  [[nodiscard]] bool is_same_file(int descriptor) const;

  /// From now on, a read throws once the file has been overwritten. Checksums would not show that,
  /// as another archive may have sound blocks in the same places. So whenever the file's time or
  /// size changes, the four bytes before each of `ends` are compared with what they are now.
  void watch(const std::vector<u64>& ends);

 private:
  /// A hash of the file's size and the time of its last change.
  [[nodiscard]] u64 current_stamp() const;
  [[nodiscard]] std::string samples() const;
  void expect_unchanged() const;
  [[nodiscard]] u64 read_at(u64 offset, std::span<char> out) const;

  owned_descriptor descriptor_;
  u64 origin_;
  u64 size_ = 0;
  std::vector<u64> watched_;
  std::string old_samples_;
  /// The last one under which the samples were still the old ones. It has no lock, so that the
  /// child of a `fork` can go on reading.
  mutable std::atomic<u64> checked_stamp_ = 0;
};

}  // namespace lzend::detail
