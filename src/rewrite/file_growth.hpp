#pragma once

#include <sys/types.h>

#include <lzend/append.hpp>

#include <atomic>

#include "format/torn_append.hpp"

namespace lzend::detail {

/// Adds one archive to the end of a locked file, so that a crash at any time leaves either all of
/// it, or what `is_torn_append` knows. Readers see nothing of it until it is whole.
class file_growth {
 public:
  /// The descriptor outlives it. The file has `size` bytes.
  file_growth(int descriptor, u64 size) : descriptor_(descriptor), start_(size), size_(size) {}
  file_growth(const file_growth&) = delete;
  file_growth& operator=(const file_growth&) = delete;
  ~file_growth() { give_up(); }

  /// For a file with a torn append. That is completed now if it can be, or else dropped when the
  /// file first changes.
  torn_end mend();

  void begin();
  /// Takes whole blocks.
  void write(std::string_view bytes);
  [[nodiscard]] u64 size() const { return size_; }
  /// Lets a writer read back what it adds.
  [[nodiscard]] extra_options as_output() const {
    return extra_options().set_output_file(descriptor_).set_may_spool(false);
  }
  /// Makes what has been written last.
  void commit();
  /// Cuts the file back, unless `commit` has returned, or another program has changed its size.
  /// It is safe in a signal handler, and from any thread.
  void cut_back() noexcept;
  /// The same, and shows the file to readers again.
  void give_up() noexcept;

 private:
  void drop_torn_end();
  void put(std::string_view bytes);
  void seek(u64 offset) const;
  void sync() const;
  void expect_size() const;

  int descriptor_;
  u64 start_;  // Of the new archive.
  std::atomic<u64> size_;
  /// The size that the file has once the last write is done. It is 0 if nothing is to be cut back.
  std::atomic<u64> size_ahead_ = 0;
  std::atomic<pid_t> writing_thread_ = 0;
  std::atomic<bool> is_cut_ = false;
};

}  // namespace lzend::detail
