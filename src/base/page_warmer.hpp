#pragma once

#include <span>

#include "base/jobs.hpp"
#include "base/stage_clock.hpp"

namespace lzend::detail {

/// Has the system supply fresh pages on another thread, so that their first user need not wait
/// while they are cleared. In a virtual machine, the host may have to find them too, which takes
/// far longer.
class page_warmer {
 public:
  explicit page_warmer(stage_clock& clock) : clock_(clock) {}
  page_warmer(const page_warmer&) = delete;
  page_warmer& operator=(const page_warmer&) = delete;

  /// The pages may be used at once, and must stay mapped until `stop`. It goes from their end to
  /// their start, so that it meets their user only once.
  void start(std::span<u8> pages);
  void stop() { done_ = {}; }

 private:
  stage_clock& clock_;
  started_job done_;
};

}  // namespace lzend::detail
