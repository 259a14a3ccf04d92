#pragma once

#include <lzend/codec.hpp>
#include <lzend/error.hpp>

#include "base/sticky_failure.hpp"

namespace lzend::detail {

/// A codec that stays failed after an exception, and refuses input after its end.
class guarded_codec : public codec {
 public:
  bool process(std::string_view& input, char*& output, char* output_end, bool last) final {
    failure_.guard([&] {
      if (finished_ && !input.empty()) {
        throw error(errc::bad_argument, "input after the end of the stream");
      }
      finished_ = finished_ || advance(input, output, output_end, last);
    });
    return finished_;
  }

 private:
  /// As `process`. It is not called again once it has thrown or returned true.
  virtual bool advance(std::string_view& input, char*& output, char* output_end, bool last) = 0;

  sticky_failure failure_;
  bool finished_ = false;
};

}  // namespace lzend::detail
