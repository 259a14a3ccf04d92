#pragma once

#include <array>
#include <atomic>
#include <lzend/stage.hpp>
#include <optional>
#include <thread>

#include "base/bits.hpp"

namespace lzend::detail {

/// Adds up the processor time that each stage of a writer takes.
class stage_clock {
 public:
  /// While it lives, the time of the clock's own thread goes to one stage, and not to that of an
  /// outer turn.
  class turn {
   public:
    turn(stage_clock& clock, stage own) : clock_(clock), outer_(clock.switch_to(own)) {}
    turn(const turn&) = delete;
    turn& operator=(const turn&) = delete;
    ~turn() { clock_.switch_to(outer_); }

   private:
    stage_clock& clock_;
    std::optional<stage> outer_;
  };

  /// For work that runs on any thread, the clock's own among them.
  template <class Work>
  void charge(stage own, Work work) {
    const u64 start = thread_time();
    work();
    add(own, thread_time() - start);
  }

  [[nodiscard]] double seconds(stage own) const;

 private:
  static constexpr u64 stages = static_cast<u64>(stage::paging) + 1;

  /// In nanoseconds.
  static u64 thread_time();
  void add(stage own, u64 time);
  /// Returns the stage before.
  std::optional<stage> switch_to(std::optional<stage> next);

  std::array<std::atomic<u64>, stages> busy_{};
  std::optional<stage> current_;
  std::atomic<std::thread::id> owner_;
  u64 since_ = 0;
};

}  // namespace lzend::detail
