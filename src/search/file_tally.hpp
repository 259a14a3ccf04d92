#pragma once

#include "search/file_text.hpp"

namespace lzend::detail {

/// Counts the selected lines of the file that is being searched, and knows when that search is
/// over: at the most lines, at a binary line, or when the sink says so.
class file_tally {
 public:
  file_tally(file_text& text, const search_options& options) : text_(text), options_(options) {}

  void begin_file() {
    result_ = {};
    is_binary_.reset();
    progress_ = progress::going_on;
  }

  /// Counts selected lines that are not going to be passed on.
  void count(u64 lines) {
    if (!skips_file()) result_.count = std::min(result_.count + lines, options_.most);
  }

  /// Counts one selected line, and returns whether it may be passed on. A binary one may not.
  bool admit(bool is_beside_nul) {
    if (skips_file()) return false;
    ++result_.count;
    result_.binary = is_beside_nul || (text_.nul_ends_lines() && is_binary());
    if (result_.binary) progress_ = progress::file_ended;
    return !result_.binary;
  }

  /// Takes what a function of the sink has returned, and returns the same.
  bool heed(bool sink_goes_on) {
    if (!sink_goes_on) progress_ = progress::search_stopped;
    return sink_goes_on;
  }

  [[nodiscard]] const file_result& result() const { return result_; }
  /// Whether no more lines are selected. Context may still be due.
  [[nodiscard]] bool is_full() const { return result_.count >= options_.most; }
  /// Whether nothing more of this file is passed on.
  [[nodiscard]] bool has_ended() const { return progress_ != progress::going_on; }
  /// Whether the sink wants nothing more of any file.
  [[nodiscard]] bool is_stopped() const { return progress_ == progress::search_stopped; }

 private:
  enum class progress { going_on, file_ended, search_stopped };

  /// GNU grep calls a file binary if its first read, of this size, has a NUL.
  static constexpr u64 binary_probe = 96 * kibibyte;

  bool is_binary() {
    if (!is_binary_) {
      const std::string_view start = text_.peek({0, std::min(text_.size(), binary_probe)});
      is_binary_ = start.find('\0') != std::string_view::npos;
    }
    return *is_binary_;
  }

  bool skips_file() {
    const bool skips = options_.binary == search_options::binary_files::skip && is_binary();
    if (skips) progress_ = progress::file_ended;
    return skips;
  }

  file_text& text_;
  const search_options& options_;
  file_result result_;
  std::optional<bool> is_binary_;  // It is found out only once a line is selected.
  progress progress_ = progress::going_on;
};

}  // namespace lzend::detail
