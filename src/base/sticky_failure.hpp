#pragma once

#include <exception>

namespace lzend::detail {

/// Keeps a stream that has failed from going on: work that was cut short may have lost bytes.
class sticky_failure {
 public:
  /// Runs `work`, unless earlier work threw. Then it throws that exception again.
  template <class Work>
  decltype(auto) guard(Work work) {
    if (failure_) std::rethrow_exception(failure_);
    try {
      return work();
    } catch (...) {
      failure_ = std::current_exception();
      throw;
    }
  }

 private:
  std::exception_ptr failure_;
};

}  // namespace lzend::detail
