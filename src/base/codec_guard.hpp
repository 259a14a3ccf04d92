#pragma once

#include <lzend/codec.hpp>
#include <lzend/error.hpp>

#include "base/sticky_failure.hpp"
#include "base/stopping.hpp"

namespace lzend::detail {

/// A codec that stays failed after an exception, and refuses input after its end.
class guarded_codec : public codec {
 public:
  explicit guarded_codec(std::stop_token stop = {}) : stop_(std::move(stop)) {}

  bool process(std::string_view& input, char*& output, char* output_end, bool last) final {
    failure_.guard([&] {
      if (finished_ && !input.empty()) {
        throw error(errc::bad_argument, "input after the end of the stream");
      }
      const stop_scope heeded(stop_);
      for (bool more = !finished_; more;) {
        check_stop();
        char* const step_end = output + std::min(output_end - output, widest_step);
        finished_ = advance(input, output, step_end, last);
        more = !finished_ && output == step_end && step_end != output_end;
      }
    });
    return finished_;
  }

 private:
  /// The most output between two checks for a stop.
  static constexpr std::ptrdiff_t widest_step = 2 * mebibyte;

  /// As `process`. It is not called again once it has thrown or returned true.
  virtual bool advance(std::string_view& input, char*& output, char* output_end, bool last) = 0;

  std::stop_token stop_;
  sticky_failure failure_;
  bool finished_ = false;
};

}  // namespace lzend::detail
