#pragma once

#include <lzend/entry.hpp>
#include <lzend/extra_options.hpp>
#include <lzend/file.hpp>

#include <optional>

#include "base/bits.hpp"

namespace lzend::detail {

/// For a change by someone who took no lock.
[[noreturn]] void throw_written_meanwhile();

/// A file that is to be replaced by a new one, which the same people can read and write. It is
/// locked against others who would do the same.
class replacement {
 public:
  /// Follows symbolic links as far as the kernel would, and waits for the lock.
  replacement(const std::string& path, unsigned mode, temporary_callback on_temporary);
  replacement(const replacement&) = delete;
  replacement& operator=(const replacement&) = delete;
  ~replacement() { give_up(); }

  /// Of the old file, or -1 if there is none.
  [[nodiscard]] int old_descriptor() const { return old_.get(); }
  [[nodiscard]] u64 old_size() const { return opened_.size; }

  /// Starts the new file with the first `size` bytes of the old one.
  void begin(u64 size);
  /// Adds some bytes of the old file.
  void copy(extent bytes);
  void write(std::string_view bytes);
  /// Changes some of the bytes that the new file has.
  void overwrite(u64 offset, std::string_view bytes);
  [[nodiscard]] u64 size() const { return size_; }
  /// Lets a writer read back what it adds to the new file.
  [[nodiscard]] extra_options as_output() const {
    return extra_options().set_output_file(new_->descriptor()).set_may_spool(false);
  }
  /// Throws if someone who took no lock has changed or made the file meanwhile. It never throws
  /// once the new file is in place: the result is then a warning, or empty.
  std::string commit();
  /// For one who changes the old file itself: throws if that has lost its name.
  void expect_named() const;
  /// Removes the new file, if it is not in place, and lets others have the lock.
  void give_up() noexcept;

 private:
  struct identity {
    u64 device = 0;
    u64 inode = 0;
    u64 size = 0;
    u64 changed = 0;
    bool operator==(const identity&) const = default;
  };

  bool lock(const std::string& given);
  [[nodiscard]] identity identity_at_path() const;

  std::string path_;
  unsigned mode_;
  temporary_callback on_temporary_;
  owned_descriptor directory_;
  owned_descriptor old_;
  identity opened_;
  std::optional<pending_file> new_;
  u64 size_ = 0;
};

}  // namespace lzend::detail
