#pragma once

#include <lzend/archive.hpp>

#include <array>
#include <atomic>
#include <mutex>

#include "access/frame_reader.hpp"

namespace lzend {

/// An open file: its archives, and for each of their frames the reader that serves it.
class archive::state {
 public:
  using u64 = detail::u64;

  /// One of the concatenated archives. Its members are `info().members` from `first_member` on.
  struct part {
    detail::archive_place place;
    lzend::parsing parsing;
    u64 limit;
    u64 text_start;
    u64 first_member;
    u64 decode_memory = 0;
  };

  /// `source` is what `input_file` takes.
  template <class... Source>
  state(const archive_options& options, u64 budget, Source... source)
      : file_(std::move(source)...),
        memory_(budget - file_.held_bytes()),
        threads_(options.threads) {
    open(options.on_warning);
  }

  [[nodiscard]] const archive_info& info() const { return info_; }
  [[nodiscard]] const std::vector<part>& parts() const { return parts_; }
  [[nodiscard]] detail::input_file& file() { return file_; }
  [[nodiscard]] u64 memory() const { return memory_; }
  [[nodiscard]] unsigned threads() const { return threads_; }

  /// The range lies in the text. The caller will go on to read up to position `planned_end`.
  void read(u64 offset, std::span<detail::u8> out, u64 planned_end);
  /// Some phrases from number `first` on.
  std::vector<phrase> phrases(u64 first);
  void load_all();

 private:
  struct frame {
    detail::frame_reader* reader;
    u64 number;  // Among its reader's.
    u64 text_start;
    u64 text_end;
    u64 first_phrase;
  };

  struct reader_slot {
    std::unique_ptr<detail::frame_reader> reader;
    u64 frames = 0;
  };

  void open(const warning_callback& on_warning);
  void add(const detail::archive_place& place);
  std::unique_ptr<detail::frame_reader> make_reader(detail::file_format format);
  void turn_to(detail::frame_reader* reader);

  detail::input_file file_;
  std::mutex file_mutex_;
  u64 memory_;
  unsigned threads_;
  archive_info info_;
  std::vector<part> parts_;
  std::vector<frame> frames_;
  std::array<reader_slot, 3> readers_;  // By format.
  std::atomic<detail::frame_reader*> last_reader_ = nullptr;
  u64 load_memory_ = 0;  // What all frames together need.
};

}  // namespace lzend
