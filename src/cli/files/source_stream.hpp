#pragma once

#include <atomic>
#include <deque>
#include <thread>
#include <variant>

#include "cli/files/input.hpp"

namespace lzend::cli {

/// The text of an input file, behind the decoder that --from-* names. It can start on a thread of
/// its own before its turn, and still gives the same reads and callbacks, in the same order.
class source_stream {
 public:
  /// The size of the reads that `start_early` prepares for.
  static constexpr std::size_t piece = std::size_t{256} << 10;

  source_stream(const std::string& path, counter& read_bytes, int cancel, compression format,
                source_options settings);
  source_stream(const source_stream&) = delete;
  source_stream& operator=(const source_stream&) = delete;
  ~source_stream() { stop_early(); }

  [[nodiscard]] input& file() { return file_; }

  /// Decodes ahead into at most `memory` bytes, the decoder's own included.
  void start_early(std::uint64_t memory);
  /// False if that was too little for the decoder. The stream is then of no use.
  bool stop_early();

  /// Returns 0 at the end. A decoder fills the whole buffer up to there.
  std::size_t read(std::span<char> buffer);

 private:
  struct too_large {};
  struct warning {
    std::string text;
  };
  /// Text, a window's size, a warning or a fault.
  using event = std::variant<std::string, std::uint64_t, warning, std::exception_ptr>;

  std::size_t decode(std::span<char> buffer);

  input file_;
  source_options settings_;
  std::unique_ptr<codec> decoder_;
  std::string compressed_;
  std::string_view unread_;
  bool last_ = false;
  bool finished_ = false;
  std::exception_ptr fault_;

  bool early_ = false;
  bool spoilt_ = false;
  std::uint64_t room_ = 0;
  std::deque<event> waiting_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace lzend::cli
