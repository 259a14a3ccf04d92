#pragma once

#include <lzend/append.hpp>

#include "format/torn_append.hpp"

namespace lzend::detail {

/// Adds one archive to the end of a locked file, so that a crash at any time leaves either all of
/// it, or what `is_torn_append` knows. Readers see nothing of it until it is whole.
class file_growth {
 public:
  /// The descriptor outlives it. The file has `size` bytes.
  file_growth(int descriptor, u64 size, extra_options::growth_callback on_growth)
      : descriptor_(descriptor), start_(size), size_(size), on_growth_(std::move(on_growth)) {}
  file_growth(const file_growth&) = delete;
  file_growth& operator=(const file_growth&) = delete;
  ~file_growth() { give_up(); }

  /// For a file with a torn append. That is completed now if it can be, or else dropped by `begin`.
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
  /// Cuts the file back, unless `commit` has returned.
  void give_up() noexcept;

 private:
  void put(std::string_view bytes);
  void seek(u64 offset) const;
  void sync() const;
  void expect_size();
  void end() noexcept;

  int descriptor_;
  u64 start_;  // Of the new archive.
  u64 size_;
  extra_options::growth_callback on_growth_;
  bool has_begun_ = false;
  bool is_shared_ = false;  // Whether another program has written too, whose bytes must stay.
};

}  // namespace lzend::detail
