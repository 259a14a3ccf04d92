#pragma once

#include <lzend/error.hpp>

#include <exception>

namespace lzend::detail {

/// Keeps a stream that has failed from going on: work that was cut short may have lost bytes.
class sticky_failure {
 public:
  /// Runs `work`, unless earlier work threw. Then it throws that exception again. A call from
  /// within `work`, as by one of its callbacks, would find the object half changed, and so fails
  /// both calls.
  template <class Work>
  void guard(Work work) {
    if (failure_) std::rethrow_exception(failure_);
    try {
      if (busy_) throw error(errc::bad_argument, "an object was called from its own callback");
      busy_ = true;
      work();
      busy_ = false;
    } catch (...) {
      if (!failure_) failure_ = std::current_exception();
      throw;
    }
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::exception_ptr failure_;
  bool busy_ = false;
};

/// What a public object's pointer leads to. It is null once the object has been moved from.
template <class Pointer>
auto& unmoved(const Pointer& state) {
  if (!state) throw error(errc::bad_argument, "an object was used after it had been moved from");
  return *state;
}

}  // namespace lzend::detail
