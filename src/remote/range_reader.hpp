// Turns reads and hints into few requests, of which several are in flight.
//
// Hints go into a set of wanted ranges. Each read walks that from its own offset on, and round to
// the file's start, and requests what is missing until a window is full. So a long hint is fetched
// as it is used, and ranges that were announced together are joined.
#pragma once

#include <mutex>
#include <vector>

#include "remote/piece_cache.hpp"
#include "remote/read_guesser.hpp"

namespace lzend::detail {

/// Safe from many threads.
class range_reader {
 public:
  /// `first` may be null, or is a transfer that has finished well.
  range_reader(remote_file& file, const file_version& version, u64 memory, bool may_spool,
               std::shared_ptr<range_transfer> first);

  /// Returns the fault if the server has come to ignore ranges, and throws any other.
  maybe_fault read(u64 offset, std::span<char> out);
  void will_read(extent range);

  void free_memory();
  /// The same in the child of a `fork`, for the parent's reader, which is not used again.
  void abandon();

 private:
  /// The requests that one walk asks for.
  struct plan {
    std::vector<extent> requests;
    u64 room = 0;
    u64 steps = 0;
  };

  /// Returns how many bytes have come, and sets `fault` if the transfer had one.
  u64 read_some(u64 offset, std::span<char> out, maybe_fault& fault);
  piece_cache::piece* claim(extent range);
  void note_read(extent range);
  void want(extent range);
  [[nodiscard]] u64 window() const;
  [[nodiscard]] u64 longest_request() const;
  void look_ahead(u64 from);
  bool plan_between(u64 from, u64 until, plan& made);

  remote_file& file_;
  u64 size_;
  u64 memory_;
  std::mutex mutex_;
  piece_cache cache_;
  range_set wanted_;
  read_guesser guesser_;
  u64 served_ = 0;
  u64 longest_answer_ = no_limit;  // Some servers send only so much of a range.
};

}  // namespace lzend::detail
