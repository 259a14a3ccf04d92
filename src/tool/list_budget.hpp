#pragma once

#include <lzend/error.hpp>

#include <cstdint>
#include <string>

#include "tool/failure.hpp"
#include "tool/units.hpp"

namespace lzend::tool {

/// Counts what a command's lists take: of files, regions or patterns. Once they do not fit, they
/// are only counted on, so that the refusal has the whole figure.
class list_budget {
 public:
  /// `whole` is the budget of the process.
  explicit list_budget(std::uint64_t whole = 0) : whole_(whole) {}

  /// False if the item is not to be kept.
  bool admit(std::uint64_t bytes) {
    used_ += bytes;
    return fits();
  }
  [[nodiscard]] std::uint64_t used() const { return used_; }

  /// Throws `failure` unless all has been kept. `what` is the subject of its message.
  void expect_fit(const std::string& what) const {
    if (fits()) return;
    throw failure(memory_error(what, used_ / 4 * 5 + usual_rest, whole_).what() +
                  std::string("; raise --memory"));
  }

 private:
  /// The process itself and the least that the library can work in.
  static constexpr std::uint64_t least_rest = 24 * mebibyte;
  /// What the rest of the work usually takes.
  static constexpr std::uint64_t usual_rest = 96 * mebibyte;

  [[nodiscard]] bool fits() const { return used_ < mebibyte || used_ + least_rest <= whole_; }

  std::uint64_t whole_;
  std::uint64_t used_ = 0;
};

}  // namespace lzend::tool
