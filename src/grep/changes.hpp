#pragma once

#include "grep/printer.hpp"

namespace lzend::grep {

/// --changes: stands between the searches of all the archives and the printer.
class change_sink final : public line_sink {
 public:
  change_sink(const options& settings, matcher& patterns, printer& out, std::uint64_t memory);

  [[nodiscard]] change_finder& finder() { return finder_; }

  bool on_line(const selected_file& file, const found_line& line) override;
  bool on_match(const selected_file& file, const found_line& match) override {
    return finder_.on_line(file, match);
  }
  bool on_file_end(const selected_file& file, const file_result& result) override;

 private:
  const options& settings_;
  matcher& patterns_;
  printer& out_;
  change_finder finder_;
};

}  // namespace lzend::grep
