// A line of text for each phrase. lzend(5) describes it.
#pragma once

#include "format/phrase_writer.hpp"

namespace lzend::detail {

class tsv_writer final : public phrase_writer {
 public:
  explicit tsv_writer(std::string& out) : out_(out) {}

  void put(const frame_phrase& next) override {
    out_ += std::to_string(next.length) + '\t';
    out_ += next.source == 0 ? "-" : std::to_string(next.source - 1);
    out_ += '\t' + std::to_string(next.byte) + '\n';
  }

 private:
  std::string& out_;
};

}  // namespace lzend::detail
