#pragma once

#include "python/interpreter.hpp"

namespace lzend::python {

/// A file object that can seek, as a function that gives the bytes of a range.
class file_object final : public storage {
 public:
  file_object(py::object read_at, std::uint64_t size) : read_at_(std::move(read_at)), size_(size) {}

  [[nodiscard]] std::uint64_t size() const override { return size_; }
  std::size_t read(std::uint64_t offset, char* buffer, std::size_t length) const override;

 private:
  callable read_at_;
  std::uint64_t size_;
};

/// The options that readers and writers share.
struct settings {
  /// With the bases, and with warnings that name the subject.
  [[nodiscard]] extra_options extra_for(const subject& about) const;

  std::uint64_t memory;
  unsigned threads;
  base_list bases;
  bool originals;
};

// Each adds its classes to the module.
void define_settings(py::module_& module);
void define_reader(py::module_& module);
void define_streams(py::module_& module);

}  // namespace lzend::python
