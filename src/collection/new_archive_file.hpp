#pragma once

#include <lzend/base.hpp>
#include <lzend/file.hpp>

#include <optional>

namespace lzend::detail {

/// Where a new archive goes: to a file that takes its name only in `commit`, or straight into what
/// cannot be replaced, such as a FIFO or a device.
class new_archive_file {
 public:
  /// Unless it `replaces`, anything at the path is refused. One of the `bases` always is.
  new_archive_file(const std::string& path, bool replaces, const base_list& bases);

  [[nodiscard]] int descriptor() const { return pending_ ? pending_->descriptor() : old_.get(); }
  void commit();

 private:
  void open_old(const std::string& path);

  bool replaces_;
  owned_descriptor old_;
  std::optional<pending_file> pending_;
};

}  // namespace lzend::detail
